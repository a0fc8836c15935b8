"""Fits to NEC-2's grounded Vs over perfect ground, at 14 MHz. Needs nec2c.

    python -m benchmarks.fit_outdoors [ANTENNAS [SEED [WORD...]]]

Words pick the rows whose names hold them. The thresholds were set on seeds below 400.
"""

import math
import sys
import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from benchmarks import nec_outdoors
from benchmarks.fit_on_ranges import print_heading
from benchmarks.nec_outdoors import Outdoor
from benchmarks.nec_range import RECEIVER
from benchmarks.nec_runs import backward_wave
from benchmarks.nec_sweeps import NOISE, OTHER_FEEDS, Rng, wound
from vantenna.core.arrays import Floats, to_db
from vantenna.core.experiment import Antenna, DataSet, Experiment
from vantenna.core.measurement import Current, Pattern, Reflection
from vantenna.core.range import Range
from vantenna.core.result import FitResult
from vantenna.core.soil import SOILS
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.workflows.fit import fit_experiment

HERTZ = 14e6
_SWEEP = np.linspace(7e6, 21e6, 101)
_BALUN = 12.0
_LOADS = np.arange(100.0, 701.0, 50.0)
_impedances = cache(partial(nec_outdoors.input_impedances, hertz=_SWEEP))


def sweeps(v: Outdoor, rng: Rng, shorted: bool = True, feeds: tuple = (wound,)) -> list[DataSet]:
    """As built, and with the resistors shorted, through one of these feeds."""
    (a, b), (c, d) = feeds[rng.integers(len(feeds))](rng, _BALUN)(_SWEEP / HERTZ).transpose(1, 2, 0)
    datasets = []
    for load in (v.load, 0.0) if shorted else (v.load,):
        antenna = _impedances(replace(v, load=load))
        ohms = (a * antenna + b) / (c * antenna + d)
        s11 = (ohms - 50) / (ohms + 50) + NOISE * rng.normal(size=2 * len(ohms)).view(complex)
        sweep = Reflection(frequencies=_SWEEP, level_db=to_db(s11), phase=np.angle(s11))
        datasets.append(DataSet(sweep, HERTZ, load))
    return datasets


def current_scan(v: Outdoor, rng: Rng) -> list[DataSet]:
    z, wave = nec_outdoors.current(v, HERTZ)
    read = RECEIVER.read(wave / np.abs(wave).max(), rng)
    return [DataSet(Current(position=z, level_db=to_db(read), phase=np.angle(read)), HERTZ, v.load)]


def drone(v: Outdoor, rng: Rng) -> list[DataSet]:
    """A far circle at 10° to 30° of elevation."""
    elevation = rng.uniform(10, 30)
    field = nec_outdoors.azimuth_cut(v, HERTZ, elevation)
    pattern = Pattern(
        angle=np.radians(np.arange(-180, 180, 2) + rng.uniform(0, 360)),
        level_db=to_db(RECEIVER.read(field / np.abs(field).max(), rng)),
        range=Range(math.inf, elevation=math.radians(elevation)),
    )
    return [DataSet(pattern, HERTZ, v.load)]


def fitted(v: Outdoor, datasets: list[DataSet], balun: float | None, rng: Rng) -> FitResult:
    """The apex angle is stated to a degree."""
    antenna = Antenna(
        v.arm,
        0.0,
        v.radius,
        tolerances={"apex_angle": math.radians(1)},
        apex_angle=math.radians(v.apex + rng.uniform(-1, 1)),
        balun=balun,
        termination="ground",
        tip_height=v.tip_height,
        height=v.height,
        soil=SOILS["perfect"],
    )
    return fit_experiment(Experiment("NEC-2", antenna, tuple(datasets)))[0]


@cache
def backward_waves(v: Outdoor) -> Callable[[Floats], Floats]:
    """At mid-arm, against the resistor. Its square is smooth, so a polynomial serves."""
    per_metre, waves = HERTZ / SPEED_OF_LIGHT, []
    for load in _LOADS:
        z, current = nec_outdoors.current(replace(v, load=load), HERTZ)
        waves.append(backward_wave(z * per_metre, current, v.arm * per_metre))
    power = np.polynomial.Polynomial.fit(_LOADS, np.square(waves), 6)
    return lambda ohms: np.sqrt(np.maximum(power(ohms), 0))


def _errors(name: str, truths: list[float], fits: list[FitResult], form: str) -> str:
    """The median and the worst error, the median half-width, and the truth inside."""
    given = [
        (true, one.value, one.low, one.high)
        for true, fit in zip(truths, fits, strict=True)
        if fit.verdict != "poor" and (one := {**fit.parameters, **fit.derived}[name]).stderr
    ]
    if not given:
        return "–"
    true, value, low, high = np.array(given).T
    error, inside = np.abs(value - true), np.sum((low <= true) & (true <= high))
    half = np.median(high - low) / 2
    return f"{np.median(error):{form}}, {error.max():{form}}; ±{half:{form}}; {inside}/{len(given)}"


def cells(antennas: list[Outdoor], fits: list[FitResult]) -> list[str]:
    fine, excess = np.linspace(_LOADS[0], _LOADS[-1], 601), []
    for v, fit in zip(antennas, fits, strict=True):
        if ohms := fit.derived["best_load_e24_ohm"].value:
            excess.append(backward_waves(v)(np.array(ohms)) - backward_waves(v)(fine).min())
    best = [float(fine[backward_waves(v)(fine).argmin()]) for v in antennas]
    return [
        _errors("ground_resistance_ohm", [v.rod for v in antennas], fits, ".0f"),
        _errors("termination_ohm", [v.rod + v.load for v in antennas], fits, ".0f"),
        _errors("best_load_ohm", best, fits, ".0f"),
        f"{np.median(excess):.3f}, {max(excess):.3f}" if excess else "–",
        _errors("apex_angle_deg", [v.apex for v in antennas], fits, ".2f"),
        f"{sum(fit.verdict == 'poor' for fit in fits)}, {sum(bool(fit.causes) for fit in fits)}",
    ]


#: Each row's name, its data, the balun as stated, and whether resistor and rod are a post apart.
CASES: list[tuple[str, Callable[[Outdoor, Rng], list[DataSet]], float | None, bool]] = [
    ("Two sweeps; a wound balun, stated", sweeps, _BALUN, False),
    ("Two sweeps; any feed", partial(sweeps, feeds=(wound, *OTHER_FEEDS)), None, False),
    ("One sweep; a wound balun, stated", partial(sweeps, shorted=False), _BALUN, False),
    ("Two sweeps; resistor at the top of the post", sweeps, _BALUN, True),
    ("A current scan", current_scan, None, False),
    ("A pattern at 10° to 30°", drone, None, False),
]

if __name__ == "__main__":
    count, seed = (int(word) for word in [*sys.argv[1:3], *("40", "400")[len(sys.argv[1:3]) :]])
    headings = "Rod, Ω", "Sum, Ω", "Best resistor, Ω", "Backward wave over the least", "Δ, °"
    print_heading(f"{count} antennas each", *headings, "poor, with a cause")
    for title, measure, ratio, apart in CASES:
        if not sys.argv[3:] or any(word in title for word in sys.argv[3:]):
            drawn = (Outdoor.draw(np.random.default_rng([seed, n])) for n in range(count))
            built = [replace(one, apart=apart) for one in drawn]
            generator = np.random.default_rng([seed, zlib.crc32(title.encode())])
            results = [fitted(one, measure(one, generator), ratio, generator) for one in built]
            print(f"| {' | '.join([title, *cells(built, results)])} |", flush=True)
