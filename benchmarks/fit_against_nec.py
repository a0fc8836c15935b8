"""Fits to antennas solved by NEC-2, which knows nothing of our model. Needs nec2c.

The examples in data/ come first, then random antennas with simulated receiver noise added.
"""

import json
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from nec_runs import LoadSweep, solve
from simulated import Receiver, Truth, spoiled

import vantenna
from vantenna.core.arrays import from_db, to_db
from vantenna.core.experiment import Antenna, DataSet, Experiment
from vantenna.core.measurement import Current, Measurement, Pattern
from vantenna.core.result import Estimate, FitResult
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.theory.apex import optimum_apex_angle
from vantenna.theory.impedance import zc_schelkunoff
from vantenna.workflows.design.dimensions import Dimensions
from vantenna.workflows.experiment import load_experiment
from vantenna.workflows.fit import fit_experiment

DATA = Path(__file__).resolve().parent.parent / "data"
APEX = "apex_angle_deg"
RANDOM_ANTENNAS = 60
RECEIVER = Receiver(0.2, -42)


def holds(estimate: Estimate, truth: float) -> bool:
    return (
        estimate.low is not None
        and estimate.high is not None
        and estimate.low <= truth <= estimate.high
    )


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
    for _ in range(50):
        dirty = replace(pattern, measurement=spoiled(pattern.measurement, rng))
        fit = fit_experiment(replace(experiment, datasets=(dirty, *others)))[0]
        shifts.append(abs(Truth(clean.parameters[APEX].value or 0).error(fit, APEX)))
    return f"{np.median(shifts):.3f}°, {max(shifts):.3f}°, {np.sum(np.array(shifts) < 0.1)}"


def examples() -> None:
    print(
        "| Example | Verdict | Δ error ± half-width | Boresight error | Best load | Backward wave "
        "over the least | Δ shift by 3 % outliers: median, most, under 0.1° of 50 |\n"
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


def draw(rng: np.random.Generator) -> Dimensions:
    """Arms of 1.1 to 8 λ, 0.7 to 1.6 times Eq. 13's Δ, and half to twice the best resistor."""
    arm, radius = math.exp(rng.uniform(math.log(1.1), math.log(8))), 10 ** rng.uniform(-3.7, -2.6)
    apex = min(optimum_apex_angle(arm) * rng.uniform(0.7, 1.6), math.radians(150))
    load = 0.35 * zc_schelkunoff(arm, radius, apex) * 2 ** rng.uniform(-1, 1)
    return Dimensions(SPEED_OF_LIGHT, arm, rng.uniform(0.2, 0.3), radius, apex, load)


def fits_of(v: Dimensions, rng: np.random.Generator) -> dict[str, FitResult]:
    nec = solve(v)
    level = to_db(RECEIVER.read(from_db(nec.gain_dbi - nec.gain_dbi.max()) + 0j, rng))
    wave = RECEIVER.read(nec.current / np.abs(nec.current).max(), rng)
    current = Current(position=nec.distance, level_db=to_db(wave), phase=np.angle(wave))

    def cut(keep: Any) -> Pattern:
        return Pattern(angle=np.radians(nec.angle + 17.3)[keep], level_db=level[keep])

    def fit(*measurements: Measurement) -> FitResult:
        datasets = tuple(DataSet(m, v.frequency, v.load) for m in measurements)
        antenna = Antenna(v.arm_length, v.end_length, v.wire_radius)
        return fit_experiment(Experiment("NEC-2", antenna, datasets))[0]

    return {
        "Pattern and current": fit(cut(slice(None)), current),
        "Pattern, 1° steps": fit(cut(slice(None))),
        "Pattern, 5° steps": fit(cut(slice(1, None, 5))),
        "Pattern, front half": fit(cut(np.abs(nec.angle) <= 90)),
    }


def fading(v: Dimensions, fit: FitResult) -> float:
    """How much weaker the returning wave is at mid-arm than at the resistor, over the outgoing."""
    return math.exp(-fit.data[0].arm.attenuation * v.arm_length)


def best_apex(v: Dimensions) -> tuple[float, float]:
    """The apex angle of NEC-2's greatest boresight gain, and what it gains over `v`'s in dB."""
    tried = optimum_apex_angle(v.arm_length) * np.linspace(0.85, 1.1, 4)
    gains = [solve(replace(v, apex_angle=apex)).boresight_gain_dbi for apex in tried]
    curve, fine = np.polynomial.Polynomial.fit(tried, gains, 3), np.linspace(*tried[[0, -1]], 200)
    best = fine[np.argmax(curve(fine))]
    return math.degrees(best), float(curve(best)) - solve(v).boresight_gain_dbi


def random_antennas() -> None:
    rng = np.random.default_rng(11)
    antennas = [draw(rng) for _ in range(RANDOM_ANTENNAS)]
    fits, sweeps = [fits_of(v, rng) for v in antennas], [LoadSweep(v) for v in antennas]
    loads = [sweep.best_load() for sweep in sweeps]
    print(
        f"\n| Data | Δ in its interval, of {len(antennas)} | Median half-width | Δ error: median, "
        "most | poor | Best load in its interval | Backward wave above the least: median, most | "
        "Its predicted size in its interval |\n" + "|---" * 8 + "|"
    )
    for label in fits[0]:
        errors, inside, widths, loads_inside, waves = [], 0, [], 0, []
        reflections_inside = 0
        for v, fit, sweep, load in zip(
            antennas, (f[label] for f in fits), sweeps, loads, strict=True
        ):
            truth, advised = Truth(math.degrees(v.apex_angle)), fit.derived["best_load_ohm"]
            errors.append(abs(truth.error(fit, APEX)))
            inside += truth.is_covered(fit, APEX)
            widths.append(half_width(fit.parameters[APEX]))
            if advised.value is not None:
                loads_inside += holds(advised, load)
                waves.append(sweep.backward_wave(advised.value) - sweep.backward_wave(load))
                reflections_inside += holds(
                    fit.derived["reflection_at_best_load"],
                    sweep.backward_wave(advised.value) / fading(v, fit),
                )
        poor = sum(f[label].verdict == "poor" for f in fits)
        print(
            f"| {label} | {inside} | {np.median(widths):.2f}° | {np.median(errors):.2f}°, "
            f"{max(errors):.2f}° | {poor} | {loads_inside} of {len(waves)} | "
            f"{np.median(waves):.3f}, {max(waves):.3f} | {reflections_inside} |"
        )
    derived = [f["Pattern and current"].derived for f in fits]
    pairs = list(zip(derived, map(best_apex, antennas), strict=True))
    print(
        f"\nNEC-2's apex angle of greatest gain lies in the advised interval on "
        f"{sum(holds(d['best_apex_angle_deg'], nec[0]) for d, nec in pairs)} of {len(pairs)} "
        "antennas, and its gain on "
        f"{sum(holds(d['best_apex_gain_db'], nec[1]) for d, nec in pairs)}."
    )


if __name__ == "__main__":
    examples()
    random_antennas()
