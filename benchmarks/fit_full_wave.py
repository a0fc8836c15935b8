"""The three antenna models side by side, on NEC-2 antennas with meshes of their own. Needs nec2c.

python -m benchmarks.fit_full_wave [ANTENNAS [SEED]]
"""

import math
import subprocess
import sys
import time

import numpy as np

from benchmarks import nec_range
from benchmarks.fit_on_ranges import apex_columns, near
from benchmarks.nec_range import V
from vantenna.core.result import FitResult
from vantenna.workflows.fit import fit_experiment

LOADS = np.geomspace(100, 1200, 500)
#: Some antennas have no backward wave at all with the best resistor, and a ratio to that is void.
LEAST_WAVE = 0.02
_MEMORY = """
import resource, numpy as np
from benchmarks import nec_range as n
from vantenna.workflows.fit import fit_experiment
v = n.V(arm=10, apex=31, segments=12)
fit_experiment(n.experiment(v, n.pattern(v, np.random.default_rng(0), 1), model="full-wave"))
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
"""


def fitted(v: V, model: str, seed: int) -> FitResult:
    pattern = nec_range.pattern(v, np.random.default_rng(seed), 1.0)
    return fit_experiment(nec_range.experiment(v, pattern, model=model))[0]


def far_field(antennas: list[V], models: tuple[str, ...]) -> None:
    print(
        "| Model | Δ error: median, most | Median half-width | Δ in its interval | Δ within 0.1° | "
        "good | Backward wave over the least: median, most | Best load in its interval |\n"
        + "|---" * 8
        + "|"
    )
    waves = [np.maximum(nec_range.backward_waves(v, LOADS), 1e-9) for v in antennas]
    for model in models:
        fits = [fitted(v, model, seed) for seed, v in enumerate(antennas)]
        errors = [
            abs((f.parameters["apex_angle_deg"].value or 0) - v.apex)
            for v, f in zip(antennas, fits, strict=True)
        ]
        ratios, inside = [], 0
        for wave, fit in zip(waves, fits, strict=True):
            if (best := fit.derived["best_load_ohm"]).value:
                advised = np.interp(best.value, LOADS, wave)
                ratios.append(max(advised, LEAST_WAVE) / max(wave.min(), LEAST_WAVE))
                inside += (best.low or 0) <= LOADS[wave.argmin()] <= (best.high or 0)
        cells = [
            f"`{model}`",
            *apex_columns(antennas, fits),
            str(sum(error <= 0.1 for error in errors)),
            str(sum(fit.verdict == "good" for fit in fits)),
            f"{np.median(ratios):.3f}, {max(ratios):.3f}" if ratios else "–",
            f"{inside} of {len(ratios)}" if ratios else "–",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


def unstated_distance(antennas: list[V]) -> None:
    fits = [fitted(v, "full-wave", seed) for seed, v in enumerate(antennas)]
    found = [fit.parameters.get("distance_m") for fit in fits]
    errors = [
        abs(((d and d.value) or math.inf) / v.distance - 1)
        for d, v in zip(found, antennas, strict=True)
    ]
    print(
        f"\nNear, with nothing stated: Δ error {apex_columns(antennas, fits)[0]} (median, most); "
        f"the distance within {np.median(errors):.1%} in the median and {max(errors):.1%} at most."
    )


def cost() -> None:
    ours, theirs = [], []
    for seed in range(8):
        v = V(arm=2 + seed / 1000, segments=20)  # each is new to both caches
        start = time.perf_counter()
        nec_range.solved(v)
        middle = time.perf_counter()
        fitted(v, "full-wave", seed)
        ours.append(time.perf_counter() - middle)
        theirs.append(middle - start)
    print(
        f"A fit at h = 2 λ takes as long as {np.median(ours) / np.median(theirs):.0f} runs "
        "of nec2c."
    )
    peak = subprocess.check_output([sys.executable, "-c", _MEMORY], encoding="ascii").strip()
    print(f"At h = 10 λ the whole process peaks at {peak} MB.")


if __name__ == "__main__":
    count, seed = (int(word) for word in [*sys.argv[1:3], *("60", "200")[len(sys.argv[1:3]) :]])
    rng = np.random.default_rng(seed)
    far_field([V.draw(rng, (1.5, 7.0)) for _ in range(count)], ("eq21", "loaded", "full-wave"))
    unstated_distance([near(rng) for _ in range(count // 2)])
    cost()
