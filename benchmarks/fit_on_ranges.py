"""Fits to NEC-2 antennas on real ranges. Needs nec2c.

    python -m benchmarks.fit_on_ranges [ANTENNAS [SEED [WORD...]]]

Words pick the rows whose names hold them. The thresholds were set on seeds below 300.
"""

import math
import sys
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from benchmarks import nec_range
from benchmarks.nec_range import V
from benchmarks.simulated import Receiver
from vantenna.core.result import FitResult
from vantenna.workflows.fit import fit_experiment

Rng = np.random.Generator


def ideal(rng: Rng) -> V:
    return V.draw(rng)


def near(rng: Rng, times: tuple[float, float] = (0.35, 1.0)) -> V:
    v = V.draw(rng)
    return replace(v, distance=v.textbook_distance * rng.uniform(*times))


def over_ground(rng: Rng) -> V:
    """Cut a little below the first lobe of the ground's reflection, about where the beam is."""
    height = rng.uniform(0.35, 1.5)
    elevation = min(0.85 * math.degrees(math.asin(0.25 / height)), 30.0)
    return replace(V.draw(rng), height=height, elevation=elevation)


def open_ended(rng: Rng) -> V:
    return replace(V.draw(rng, (1.0, 5.0)), end=0.0, load=None, apex=rng.uniform(40, 150))


def echoing(rng: Rng, v: V, levels: tuple[float, float], count: int = 1) -> V:
    echoes = tuple(
        (rng.uniform(*levels), rng.uniform(30, 150) * rng.choice([-1, 1]), rng.uniform(0, 360))
        for _ in range(count)
    )
    return replace(v, echoes=echoes)


def no_balun(rng: Rng) -> V:
    return replace(V.draw(rng), shield=rng.uniform(0.6, 3), droop=rng.choice([0, 0, 45, 90]))


def unequal(rng: Rng) -> V:
    """One resistor halved or doubled, or one arm longer by 0.05 to 0.12 λ."""
    v = V.draw(rng)
    if rng.random() < 0.5:
        return replace(v, other_load=rng.choice([0.5, 2.0]))
    return replace(v, other_arm=1 + rng.uniform(0.05, 0.12) / v.arm)


@dataclass(frozen=True)
class Case:
    name: str
    draw: Callable[[Rng], V]
    #: The causes that should be named.
    causes: tuple[str, ...] = ()
    #: The fields of the range that the user states.
    stated: tuple[str, ...] = ()
    steps: tuple[float, ...] = (2.0,)
    receiver: Receiver = nec_range.RECEIVER
    model: str = "loaded"

    def fit(self, v: V, rng: Rng) -> FitResult:
        stated: dict[str, Any] = {key: getattr(v, key) for key in self.stated}
        if "elevation" in stated:
            stated["elevation"] = math.radians(v.elevation)
        pattern = nec_range.pattern(v, rng, rng.choice(self.steps), self.receiver, **stated)
        return fit_experiment(nec_range.experiment(v, pattern, model=self.model))[0]


CASES = [
    Case("Ideal range", ideal),
    Case("Near, distance and pivot stated", near, stated=("distance", "pivot")),
    Case("Near, distance stated", near, stated=("distance",)),
    Case("Near, nothing stated", near, ("near_field",)),
    Case("1 to 4 times 2D²/λ, nothing stated", lambda rng: near(rng, (1, 4)), ("near_field",)),
    Case("Over ground, elevation stated", over_ground, stated=("elevation", "height")),
    Case("Over ground, nothing stated", over_ground, ("ground",)),
    Case("Open-ended", open_ended),
    Case("Steps of 10° to 15°", ideal, steps=(10.0, 12.0, 15.0)),
    Case("Noise of 1 dB", ideal, receiver=Receiver(1.0, -35)),
    Case("Echo of −25 to −14 dB", lambda rng: echoing(rng, ideal(rng), (-25, -14)), ("echo",)),
    Case("Four echoes of −20 to −13 dB", lambda r: echoing(r, ideal(r), (-20, -13), 4), ("echo",)),
    Case("Near, with an echo", lambda r: echoing(r, near(r), (-25, -16)), ("near_field", "echo")),
    Case("No balun", no_balun, ("imbalance",)),
    Case("Unequal arms or resistors", unequal, ("imbalance",)),
]
_FULL_WAVE = [
    *(CASES[i] for i in (3, 5, 7, 14)),
    Case("Echo of −36 to −28 dB", lambda rng: echoing(rng, ideal(rng), (-36, -28)), ("echo",)),
]
CASES += [
    replace(case, name=f"Full wave: {case.name[0].lower()}{case.name[1:]}", model="full-wave")
    for case in _FULL_WAVE
]


def apex_columns(antennas: list[V], fits: list[FitResult]) -> list[str]:
    """Over the fits that are not poor and give a Δ: its error, half-width and coverage."""
    given = np.array(
        [
            (v.apex, apex.value, apex.low, apex.high)
            for v, fit in zip(antennas, fits, strict=True)
            if fit.verdict != "poor" and (apex := fit.parameters["apex_angle_deg"]).value
        ]
    ).reshape(-1, 4)
    if not len(given):
        return ["–"] * 3
    truth, value, low, high = given.T
    return [
        f"{np.median(abs(value - truth)):.2f}°, {abs(value - truth).max():.2f}°",
        f"{np.median(high - low) / 2:.2f}°",
        f"{np.sum((low <= truth) & (truth <= high))} of {len(given)}",
    ]


def run(case: Case, count: int, seed: int) -> tuple[list[V], list[FitResult], list[float]]:
    rng = np.random.default_rng([seed, zlib.crc32(case.name.encode())])
    antennas, fits, seconds = [case.draw(rng) for _ in range(count)], [], []
    for v in antennas:
        nec_range.solved(replace(v, echoes=()))
        start = time.process_time()
        fits.append(case.fit(v, rng))
        seconds.append(time.process_time() - start)
    return antennas, fits, seconds


def row(case: Case, antennas: list[V], fits: list[FitResult], seconds: list[float]) -> str:
    allowed = {*case.causes, *["sparse"] * (case.steps[0] >= 10)}
    named = sum(set(case.causes) <= set(fit.causes) for fit in fits)
    cells = [
        case.name,
        *apex_columns(antennas, fits),
        str(sum(fit.verdict == "poor" for fit in fits)),
        str(named) if case.causes else "–",
        str(sum(not set(fit.causes) <= allowed for fit in fits)),
        f"{np.median(seconds):.2f} s",
    ]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    count, seed = (int(word) for word in [*sys.argv[1:3], *("40", "300")[len(sys.argv[1:3]) :]])
    print(
        f"| {count} antennas each | Δ error: median, most | Median half-width | Δ in its interval "
        "| poor | Cause named | Wrong cause | Median time |\n" + "|---" * 8 + "|"
    )
    for one in CASES:
        if not sys.argv[3:] or any(word in one.name for word in sys.argv[3:]):
            print(row(one, *run(one, count, seed)), flush=True)
