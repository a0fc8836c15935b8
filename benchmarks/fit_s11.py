"""Fits to sweeps of S11 from NEC-2, through feeds of several kinds. Needs nec2c.

    python -m benchmarks.fit_s11 [ANTENNAS [SEED [WORD...]]]

Words pick the rows whose names hold them. The thresholds were set on seeds below 400.
"""

import math
import re
import sys
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from benchmarks import nec_range, nec_sweeps
from benchmarks.fit_on_ranges import insulated, print_heading
from benchmarks.nec_range import V
from benchmarks.nec_sweeps import OTHER_FEEDS, Feed, Rng, wound
from vantenna.core.experiment import Antenna, DataSet, Experiment
from vantenna.core.result import FitResult
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.workflows.fit import fit_experiment

_OPEN = 1e9


@dataclass(frozen=True)
class Case:
    name: str
    feeds: tuple[Callable[[Rng, float], Feed], ...]
    shorted: bool = False
    balun_stated: bool = False
    #: What is done to the antenna, unknown to the fit.
    built: Callable[[Rng, V], V] = lambda rng, v: v
    #: The two parts that are fitted, given the stated one.
    parts: Callable[[Rng, float], tuple[float, float]] = lambda rng, ohms: (ohms, ohms)
    #: The cause that should be named.
    cause: str = ""
    points: int = 101
    span: float = 0.5

    def experiment(self, v: V, rng: Rng) -> Experiment:
        assert v.load
        ratio = float(rng.choice([4, 9, 12]))
        feed = self.feeds[rng.integers(len(self.feeds))](rng, ratio)
        loads = {v.load: self.parts(rng, v.load)} | ({0.0: (0.0, 0.0)} if self.shorted else {})
        datasets = tuple(
            DataSet(nec_sweeps.sweep(v, real, feed, rng, self.points, self.span), SPEED_OF_LIGHT, r)
            for r, real in loads.items()
        )
        antenna = Antenna(
            v.arm,
            v.end,
            v.radius,
            apex_angle=math.radians(v.apex + rng.uniform(-1, 1)),
            tolerances={"apex_angle": math.radians(1)},
            balun=ratio if self.balun_stated else None,
        )
        return Experiment("NEC-2", antenna, datasets)


def _wrong_part(rng: Rng, ohms: float) -> tuple[float, float]:
    return (ohms * rng.choice([0.1, 1 / 3, 0.5, 2, 3, 10]),) * 2


def _resistive(rng: Rng, v: V) -> V:
    return replace(v, resistance=rng.uniform(20, 80))


_ANY = (wound, *OTHER_FEEDS)
CASES = [
    Case("Two, one shorted; any feed", _ANY, shorted=True),
    Case("One; a wound transformer, stated", (wound,), balun_stated=True),
    Case("One; another feed, stated as wound", OTHER_FEEDS, balun_stated=True),
    Case("One; any feed, not stated", _ANY),
    Case("Two, of 1,601 points", _ANY, shorted=True, points=1601),
    Case("One, wound, of 1,601 points", (wound,), balun_stated=True, points=1601),
    Case("Two, over ±25 %", _ANY, shorted=True, span=0.25),
    Case("Two, on resistive wire", _ANY, shorted=True, built=_resistive),
    Case("One, wound, on resistive wire", (wound,), balun_stated=True, built=_resistive),
    Case("Two, on insulated wire", _ANY, shorted=True, built=insulated, cause="insulation"),
    Case("One, wound, on insulated wire", (wound,), False, True, insulated, cause="insulation"),
    Case("Two, with a wrong part", _ANY, shorted=True, parts=_wrong_part, cause="load"),
    Case("One, wound, with a wrong part", (wound,), False, True, parts=_wrong_part, cause="load"),
    Case("One, wound, a resistor open", (wound,), False, True, parts=lambda _, r: (r, _OPEN),
         cause="load"),
    Case("One, not stated, both open", (wound,), parts=lambda _, r: (_OPEN, _OPEN), cause="load"),
]  # fmt: skip


def antenna(seed: int, number: int) -> V:
    """With half to twice the best resistor."""
    rng = np.random.default_rng([seed, number])
    v = V.draw(rng, (1.5, 4.0))
    return replace(v, load=nec_range.truth(v)["best_load_ohm"] * 2 ** rng.uniform(-1, 1))


def _cells(name: str, truths: list[float], fits: list[FitResult]) -> list[str]:
    """The median and worst error and the median half-width, in per cent; and the truth inside."""
    given = [
        (true, one.value, one.low, one.high)
        for true, fit in zip(truths, fits, strict=True)
        if fit.verdict != "poor" and (one := {**fit.parameters, **fit.derived}[name]).stderr
    ]
    if not given:
        return ["–", "0/0"]
    true, value, low, high = np.array(given).T
    error, half = 100 * np.abs(value / true - 1), 50 * (high - low) / true
    inside = np.sum((low <= true) & (true <= high))
    return [
        f"{np.median(error):.1f}, {error.max():.1f}; ±{np.median(half):.1f}",
        f"{inside}/{len(given)}",
    ]


def run(case: Case, count: int, seed: int) -> tuple[list[V], list[FitResult], list[float]]:
    """The rows share their antennas, but each draws its own feeds and noise."""
    antennas, fits, seconds = [], [], []
    for number in range(count):
        rng = np.random.default_rng([seed, number, zlib.crc32(case.name.encode())])
        antennas.append(case.built(rng, antenna(seed, number)))
        experiment = case.experiment(antennas[-1], rng)
        start = time.process_time()
        fits += fit_experiment(experiment)
        seconds.append(time.process_time() - start)
    return antennas, fits, seconds


def row(case: Case, antennas: list[V], fits: list[FitResult], seconds: list[float]) -> str:
    truths = [nec_range.truth(v) for v in antennas]
    named = sum(case.cause in fit.causes for fit in fits)
    wrong = sum(bool(fit.causes) and case.cause not in fit.causes for fit in fits)
    cells = [
        case.name,
        *(c for n in ("best_load_ohm", "zc_ohm") for c in _cells(n, [t[n] for t in truths], fits)),
        str(sum(fit.verdict == "poor" for fit in fits)),
        f"{named if case.cause else '–'}, {wrong}",
        f"{np.median(seconds):.1f}, {max(seconds):.1f} s",
    ]
    return f"| {' | '.join(cells)} |"


def broken_wires(count: int, seed: int) -> str:
    """One arm is cut through, somewhere from 0.8 λ out to 0.6 λ before its resistor."""
    errors = []
    for number in range(count):
        rng, v = np.random.default_rng([seed, number, 1]), antenna(seed, number)
        place = rng.uniform(0.8, v.arm - 0.6)
        cut = replace(v, other_arm=place / v.arm)
        case = Case("", (wound,), balun_stated=number % 2 == 0, parts=lambda _, r: (r, _OPEN))
        (fit,) = fit_experiment(case.experiment(cut, rng))
        sentences = [one for one in (fit.verdict_reason, *fit.warnings) if "broken wire" in one]
        said = re.search(r"about ([\d.]+) (m?m) along", " ".join(sentences))
        if said:
            errors.append(abs(float(said[1]) / (1000 if said[2] == "mm" else 1) - place))
    off = f", {np.median(errors):.2f} λ off (worst {max(errors):.2f})" if errors else ""
    return f"A broken wire was pointed out in {len(errors)} of {count}{off}."


if __name__ == "__main__":
    count, seed = (int(word) for word in [*sys.argv[1:3], *("40", "400")[len(sys.argv[1:3]) :]])
    words = sys.argv[3:] or [""]
    heading = ("Best resistor", "Inside", "Z_C", "Inside", "Poor", "Cause named, wrong", "Time")
    print_heading(f"{count} antennas", *heading)
    for one in CASES:
        if any(word in one.name for word in words):
            print(row(one, *run(one, count, seed)), flush=True)
    if any(word in "broken" for word in words):
        print(broken_wires(count, seed))
