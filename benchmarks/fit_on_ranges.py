"""Fits to NEC-2 antennas on real ranges. Needs nec2c.

    python -m benchmarks.fit_on_ranges [ANTENNAS [SEED [WORD...]]]

Words pick the rows whose names hold them. The thresholds were set on seeds up to 501.
"""

import math
import sys
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from benchmarks import nec_range
from benchmarks.nec_range import V
from benchmarks.simulated import Receiver
from vantenna.core.experiment import Experiment
from vantenna.core.result import FitResult
from vantenna.workflows.fit import fit_experiment

Rng = np.random.Generator


def ideal(rng: Rng) -> V:
    return V.draw(rng, (1.5, 4.0))


def resistive(rng: Rng) -> V:
    return replace(ideal(rng), resistance=rng.uniform(20, 80))


def insulated(rng: Rng, v: V) -> V:
    """With the series inductance that slows its wave to 0.95 to 0.98 of the speed of light."""
    per_wavelength = 2 * math.pi * (-60 * math.log(v.radius) - 115)
    return replace(v, reactance=per_wavelength * (rng.uniform(0.95, 0.98) ** -2 - 1))


def near(rng: Rng, times: tuple[float, float] = (0.35, 1.0)) -> V:
    v = ideal(rng)
    return replace(v, distance=v.textbook_distance * rng.uniform(*times))


def over_ground(rng: Rng) -> V:
    """Cut a little below the first lobe of the ground's reflection, about where the beam is."""
    height = rng.uniform(0.35, 1.5)
    elevation = min(0.85 * math.degrees(math.asin(0.25 / height)), 30.0)
    return replace(ideal(rng), height=height, elevation=elevation)


def open_ended(rng: Rng) -> V:
    return replace(V.draw(rng, (1.0, 5.0)), end=0.0, load=None, apex=rng.uniform(40, 150))


def echoing(rng: Rng, v: V, levels: tuple[float, float], count: int = 1) -> V:
    echoes = tuple(
        (rng.uniform(*levels), rng.uniform(30, 150) * rng.choice([-1, 1]), rng.uniform(0, 360))
        for _ in range(count)
    )
    return replace(v, echoes=echoes)


def no_balun(rng: Rng) -> V:
    return replace(ideal(rng), shield=rng.uniform(0.6, 3), droop=rng.choice([0, 0, 45, 90]))


def unequal(rng: Rng) -> V:
    """One resistor halved or doubled, or one arm longer by 0.05 to 0.12 λ."""
    v = ideal(rng)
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
    #: The `[fit]` table, and what the user leaves out of the antenna's description.
    settings: dict[str, Any] = field(default_factory=dict)
    unstated: tuple[str, ...] = ()
    #: None for levels alone; or else the phase's fault, if it has one.
    phase: str | None = None

    def experiment(self, v: V, rng: Rng) -> Experiment:
        stated: dict[str, Any] = {key: getattr(v, key) for key in self.stated}
        if "elevation" in stated:
            stated["elevation"] = math.radians(v.elevation)
        pattern = nec_range.pattern(v, rng, rng.choice(self.steps), self.receiver, **stated)
        if self.phase is not None:
            pattern = nec_range.with_phase(v, rng, self.phase, **stated)
        described = nec_range.experiment(v, pattern, **self.settings)
        return replace(
            described, antenna=replace(described.antenna, **dict.fromkeys(self.unstated))
        )


def _four_echoes(rng: Rng, v: V) -> V:
    return echoing(rng, v, (-20, -13), 4)


_PLACED = ("distance", "pivot")
_COARSE = (10.0, 12.0, 15.0)
CASES = [
    Case("Bare wire", ideal),
    Case("Resistive wire, not stated", resistive),
    Case("Insulated wire, not stated", lambda rng: insulated(rng, ideal(rng)), ("insulation",)),
    Case("Radius not stated", lambda r: replace(ideal(r), radius=10 ** r.uniform(-4.5, -2.6)),
         unstated=("wire_radius",)),
    Case("1 to 4 times 2D²/λ, not stated", lambda rng: near(rng, (1, 4)), ("near_field",)),
    Case("Near, not stated", near, ("near_field",)),
    Case("Near, distance stated", near, stated=("distance",)),
    Case("Near, distance and pivot stated", near, stated=_PLACED),
    Case("Over ground, stated", over_ground, stated=("elevation", "height")),
    Case("Over ground, not stated", over_ground, ("ground",)),
    Case("Open-ended", open_ended),
    Case("Steps of 10° to 15°", ideal, steps=_COARSE),
    Case("Noise of 1 dB", ideal, receiver=Receiver(1.0, -35)),
    Case("Echo of −36 to −28 dB", lambda rng: echoing(rng, ideal(rng), (-36, -28)), ("echo",)),
    Case("Echo of −25 to −14 dB", lambda rng: echoing(rng, ideal(rng), (-25, -14)), ("echo",)),
    Case("Four echoes", lambda rng: _four_echoes(rng, ideal(rng)), ("echo",)),
    Case("Four echoes, near, stated", lambda r: _four_echoes(r, near(r)), ("echo",), _PLACED),
    Case("Four echoes, near, not stated", lambda r: _four_echoes(r, near(r)),
         ("near_field", "echo")),
    Case("Six echoes of −34 to −24 dB", lambda r: echoing(r, ideal(r), (-34, -24), 6), ("echo",)),
    Case("Near, with an echo", lambda r: echoing(r, near(r), (-25, -16)), ("near_field", "echo")),
    Case("Near, with insulation", lambda r: insulated(r, near(r)), ("near_field", "insulation")),
    Case("Steps of 10° to 15°, with an echo", lambda r: echoing(r, ideal(r), (-25, -14)), ("echo",),
         steps=_COARSE),
    Case("Phase: no echo", ideal, phase=""),
    Case("Phase: four echoes", lambda rng: _four_echoes(rng, ideal(rng)), ("echo",), phase=""),
    Case("Phase: four echoes, near, stated", lambda r: _four_echoes(r, near(r)), ("echo",),
         _PLACED, phase=""),
    Case("Phase: four echoes, near, not stated", lambda r: _four_echoes(r, near(r)),
         ("near_field", "echo"), phase=""),
    Case("Phase: 20° of cable flex", ideal, phase="flex"),
    Case("Phase: it jumps", ideal, phase="jump"),
    Case("Phase: only noise", ideal, phase="noise"),
    Case("No balun", no_balun, ("imbalance",)),
    Case("Unequal arms or resistors", unequal, ("imbalance",)),
    Case("`full-wave`, resistive wire", resistive, settings={"model": "full-wave"}),
    Case("`--no-correction`", ideal, settings={"correction": False}),
]  # fmt: skip

#: Each quantity's heading. Δ's errors are in degrees, and the others' in per cent.
QUANTITIES = {
    "apex_angle_deg": "Δ",
    "alpha_db_per_wavelength": "α",
    "zc_ohm": "Z_C",
    "best_load_ohm": "Resistor",
}
HEADING = [
    *(f"{symbol} error" for symbol in QUANTITIES.values()),
    "Half-widths",
    "Truth inside",
    "good, poor",
]


def accuracy_cells(truths: list[dict[str, float]], fits: list[FitResult]) -> list[str]:
    """The cells under `HEADING`, over the fits that are not poor and give each quantity."""
    errors, halves, inside = [], [], []
    for name in QUANTITIES:
        given = [
            (truth[name], one.value, one.low, one.high)
            for truth, fit in zip(truths, fits, strict=True)
            if name in truth and fit.verdict != "poor"
            if (one := {**fit.parameters, **fit.derived}[name]).low is not None
        ]
        if not given:
            errors, halves, inside = [*errors, "–"], [*halves, "–"], [*inside, "–"]
            continue
        true, value, low, high = np.array(given).T
        scale, form = (1.0, "{:.2f}") if name == "apex_angle_deg" else (100 / true, "{:.1f}")
        error = np.abs(value - true) * scale
        errors.append(f"{form.format(np.median(error))}, {form.format(error.max())}")
        halves.append(form.format(np.median((high - low) / 2 * scale)))
        count = np.sum((low <= true) & (true <= high))
        inside.append(str(count) if len(given) == len(fits) else f"{count}/{len(given)}")
    verdicts = [str(sum(fit.verdict == word for fit in fits)) for word in ("good", "poor")]
    return [*errors, ", ".join(halves), ", ".join(inside), ", ".join(verdicts)]


def run(case: Case, count: int, seed: int) -> tuple[list[V], list[FitResult], list[float]]:
    rng = np.random.default_rng([seed, zlib.crc32(case.name.encode())])
    antennas, fits, seconds = [], [], []
    for _ in range(count):
        antennas.append(case.draw(rng))
        experiment = case.experiment(antennas[-1], rng)
        start = time.process_time()
        fits += fit_experiment(experiment)
        seconds.append(time.process_time() - start)
    return antennas, fits, seconds


def row(case: Case, antennas: list[V], fits: list[FitResult], seconds: list[float]) -> str:
    """A cause is wrong if it is named without a true one that does about as well."""
    true = set(case.causes)
    wrong = [set(fit.causes) - true - {"sparse"} for fit in fits]
    named = [true <= set(fit.causes) for fit in fits]
    alternative = [any("about as likely" in said for said in fit.warnings) for fit in fits]
    blamed = zip(wrong, named, alternative, strict=True)
    cells = [
        case.name,
        *accuracy_cells([nec_range.truth(v) for v in antennas], fits),
        f"{sum(named) if true else '–'}, {sum(bool(w) and not (n and a) for w, n, a in blamed)}",
        f"{np.median(seconds):.2f} s",
    ]
    return f"| {' | '.join(cells)} |"


def print_heading(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |\n" + "|---" * len(cells) + "|")


if __name__ == "__main__":
    count, seed = (int(word) for word in [*sys.argv[1:3], *("40", "502")[len(sys.argv[1:3]) :]])
    print_heading(f"{count} antennas each", *HEADING, "Cause named, wrong", "Time")
    for one in CASES:
        if not sys.argv[3:] or any(word in one.name for word in sys.argv[3:]):
            print(row(one, *run(one, count, seed)), flush=True)
