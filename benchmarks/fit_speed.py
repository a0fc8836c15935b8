"""The fit against what a user would write instead, and how it scales with the number of points.

python -m benchmarks.fit_speed

Times are processor times on one thread, after a warm-up. The data are simulated.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import math
import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import lmfit
import numpy as np
import pandas as pd

import vantenna
from benchmarks.simulated import Truth
from vantenna.core.arrays import Floats, from_db
from vantenna.theory.field import v_field

PATTERNS = 20


def baseline(truth: Truth, file: Path, seed: int) -> float:
    """Δ by lmfit's differential evolution, at its defaults, then a least-squares polish.

    It fits the closed form with no correction term, and solves for the scale.
    """
    table = pd.read_csv(file)
    angle, amplitude = np.radians(table["angle_deg"].to_numpy()), from_db(table["level_db"])

    def residual(parameters: lmfit.Parameters) -> Floats:
        trial = replace(truth, **parameters.valuesdict())
        psi = angle - math.radians(trial.boresight_deg)
        model = np.abs(v_field(trial.arm, math.radians(trial.apex_angle_deg), psi))
        return model * (model @ amplitude) / (model @ model) - amplitude

    parameters = lmfit.create_params(
        apex_angle_deg={"value": 70, "min": 10, "max": 180},
        alpha_db_per_wavelength={"value": 0.6, "min": 0, "max": 3},
        zc_ohm={"value": 650, "min": 100, "max": 2000},
        zc_reactance_ohm={"value": 0, "min": -500, "max": 500},
        boresight_deg={"value": 180, "min": 0, "max": 360},
    )
    rough = lmfit.minimize(residual, parameters, method="differential_evolution", seed=seed)
    return float(lmfit.minimize(residual, rough.params).params["apex_angle_deg"].value)


def against_baseline(folder: Path) -> None:
    rng = np.random.default_rng(4)
    runs = []
    for seed in range(PATTERNS):
        truth = Truth.draw(rng)
        experiment = truth.save(truth.pattern(rng), folder / str(seed))
        start = time.process_time()
        fit = vantenna.fit(experiment)
        middle = time.process_time()
        apex = baseline(truth, experiment.with_name("pattern.csv"), seed)
        ours = middle - start, abs(truth.error(fit, "apex_angle_deg"))
        runs.append([ours, (time.process_time() - middle, abs(apex - truth.apex_angle_deg))])
    seconds, errors = np.transpose(runs)
    print(f"| | Time: median, mean | Median Δ error | Δ within 1°, of {PATTERNS} |")
    print("|---|---|---|---|")
    names = "`vantenna.fit`, file to intervals", "Differential evolution and polish"
    for name, times, error in zip(names, seconds, errors, strict=True):
        print(
            f"| {name} | {np.median(times):.2f} s, {times.mean():.2f} s | "
            f"{np.median(error):.3f}° | {np.sum(error < 1)} |"
        )
    print(f"\nIn all, the fit takes {seconds[0].sum() / seconds[1].sum():.2f} times as long.")


def scaling(folder: Path) -> None:
    print("\n| Points | Time | Peak memory | Over the row above |\n|---|---|---|---|")
    truth, last = Truth(), None
    for points in (360, 3600, 36000):
        angles = np.arange(points) * 360 / points
        file = truth.save(truth.pattern(np.random.default_rng(0), angle_deg=angles), folder)
        seconds = math.inf
        for _ in range(2):
            start = time.process_time()
            vantenna.fit(file)
            seconds = min(seconds, time.process_time() - start)
        tracemalloc.start()
        vantenna.fit(file)
        memory = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        ratios = f"{seconds / last[0]:.1f}× time, {memory / last[1]:.1f}× memory" if last else "–"
        print(f"| {points} | {1e3 * seconds:.0f} ms | {memory / 1e6:.1f} MB | {ratios} |")
        last = seconds, memory


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        vantenna.fit(Truth().save(Truth().pattern(np.random.default_rng(0)), Path(name)))
        against_baseline(Path(name))
        scaling(Path(name))
