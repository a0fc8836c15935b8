"""Fits to NEC-2 antennas from each kind of scan. Needs nec2c.

python -m benchmarks.fit_against_nec [ANTENNAS [SEED]]

The examples in data/ come first, then random antennas with simulated receiver noise added.
"""

import json
import math
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import vantenna
from benchmarks import nec_range
from benchmarks.fit_on_ranges import HEADING, accuracy_cells, print_heading
from benchmarks.nec_range import V
from benchmarks.simulated import Truth, spoiled
from vantenna.core.measurement import Measurement, Pattern
from vantenna.core.parameter import APEX
from vantenna.core.result import Estimate, FitResult
from vantenna.workflows.experiment import load_experiment
from vantenna.workflows.fit import fit_experiment

DATA = Path(__file__).resolve().parent.parent / "data"
#: How many times each example is fitted again with outliers.
SPOILED = 10


def half_width(estimate: Estimate) -> float:
    return (
        math.inf
        if estimate.low is None or estimate.high is None
        else (estimate.high - estimate.low) / 2
    )


def example_row(name: str, fit: FitResult, truth: dict[str, Any], shifts: str) -> str:
    known = Truth(apex_angle_deg=truth[APEX], boresight_deg=truth["boresight_deg"])
    load, waves = fit.derived["best_load_ohm"].value or math.nan, truth["backward_wave"]
    cells = [
        name,
        fit.verdict,
        f"{known.error(fit, APEX):+.2f}° ± {half_width(fit.parameters[APEX]):.2f}",
        f"{known.error(fit, 'boresight_deg'):+.2f}°",
        f"{load:.0f} Ω",
        f"{np.interp(load, truth['loads_ohm'], waves) / min(waves):.2f}",
        shifts,
    ]
    return f"| {' | '.join(cells)} |"


def outlier_shifts(path: Path, clean: FitResult) -> str:
    experiment, rng, shifts = load_experiment(path), np.random.default_rng(0), []
    pattern, *others = experiment.datasets
    assert isinstance(pattern.measurement, Pattern)
    for _ in range(SPOILED):
        dirty = replace(pattern, measurement=spoiled(pattern.measurement, rng))
        fit = fit_experiment(replace(experiment, datasets=(dirty, *others)))[0]
        shifts.append(abs(Truth(clean.parameters[APEX].value or 0).error(fit, APEX)))
    return f"{np.median(shifts):.3f}°, {max(shifts):.3f}°, {np.sum(np.array(shifts) < 0.1)}"


def examples() -> None:
    print(
        "| Example | Verdict | Δ error ± half-width | Boresight error | Best load | Backward wave "
        f"over the least | Δ shift by 3 % outliers: median, most, under 0.1° of {SPOILED} |\n"
        + "|---" * 7
        + "|"
    )
    for path in sorted(DATA.glob("*/current.csv")):
        path = path.with_name("truth.json")
        file, truth = path.with_name("experiment.toml"), json.loads(path.read_text("utf-8"))
        fit = vantenna.fit(file)
        print(example_row(path.parent.name, fit, truth, outlier_shifts(file, fit)))
    names = ("two-wavelength", "low-load", "high-load")
    [fit] = vantenna.fit_all(*(DATA / name / "experiment.toml" for name in names), joint=True)
    truth = json.loads((DATA / names[0] / "truth.json").read_text("utf-8"))
    print(example_row("The three at 600 MHz, `--joint`", fit, truth, "–"))


def scans(v: V, rng: np.random.Generator) -> dict[str, list[Measurement]]:
    pattern, current = nec_range.pattern(v, rng), nec_range.current(v, rng)
    front = np.abs(pattern.angle) <= math.pi / 2
    half = replace(pattern, angle=pattern.angle[front], level_db=pattern.level_db[front])
    return {
        "Pattern and current": [pattern, current],
        "Current alone": [current],
        "Pattern, 5° steps": [nec_range.pattern(v, rng, 5.0)],
        "Pattern, front half": [half],
    }


def random_antennas(count: int, seed: int) -> None:
    rng = np.random.default_rng(seed)
    antennas = [V.draw(rng, (1.1, 8.0)) for _ in range(count)]
    measured, truths = [scans(v, rng) for v in antennas], [nec_range.truth(v) for v in antennas]
    print_heading(f"{count} antennas of 1.1 to 8 λ", *HEADING)
    for label in measured[0]:
        fits = [
            fit_experiment(nec_range.experiment(v, *ways[label]))[0]
            for v, ways in zip(antennas, measured, strict=True)
        ]
        print(f"| {' | '.join([label, *accuracy_cells(truths, fits)])} |", flush=True)


if __name__ == "__main__":
    examples()
    print()
    random_antennas(*(int(word) for word in [*sys.argv[1:3], *("20", "400")[len(sys.argv[1:3]) :]]))
