"""What changes with the resistor, and what measuring with three of them gains. Needs nec2c.

python -m benchmarks.fit_resistors [ANTENNAS [SEED]]

Each NEC-2 antenna's pattern is fitted with each resistor alone, and then with all three jointly.
A spread is the largest of the three values less the smallest, over their mean.
"""

import math
import sys
from dataclasses import replace

import numpy as np

from benchmarks import nec_range
from benchmarks.fit_on_ranges import ideal, print_heading
from vantenna.core.result import Estimate, FitResult
from vantenna.workflows.fit import fit_experiment

LOADS = (180.0, 330.0, 600.0)


def estimate(fit: FitResult, name: str) -> Estimate:
    return {**fit.parameters, **fit.derived}[name]


def spread(fits: list[FitResult], name: str) -> float:
    """In per cent; NaN if a fit withholds the quantity."""
    values = [estimate(fit, name).value or math.nan for fit in fits]
    return float(100 * np.ptp(values) / np.mean(values))


def width(fit: FitResult, name: str) -> float:
    one = estimate(fit, name)
    return math.nan if one.low is None or one.high is None else one.high - one.low


def figures(rng: np.random.Generator) -> dict[str, float]:
    v = ideal(rng)
    loaded = [replace(v, load=load) for load in LOADS]
    apart = [nec_range.experiment(one, nec_range.pattern(one, rng)) for one in loaded]
    fits = [fit_experiment(one)[0] for one in apart]
    [joint] = fit_experiment(replace(apart[0], datasets=tuple(one.datasets[0] for one in apart)))

    def narrowing(name: str) -> float:
        return width(joint, name) / float(np.median([width(fit, name) for fit in fits]))

    return {
        "Spread of `line_impedance_ohm`, %": spread(fits, "line_impedance_ohm"),
        "Spread of Z_C, %": spread(fits, "zc_ohm"),
        "The line's half-width, joint over the median single fit's": narrowing(
            "line_impedance_ohm"
        ),
        "The best resistor's half-width, likewise": narrowing("best_load_ohm"),
    }


if __name__ == "__main__":
    count, seed = (int(word) for word in [*sys.argv[1:3], *("12", "400")[len(sys.argv[1:3]) :]])
    generator = np.random.default_rng(seed)
    antennas = [figures(generator) for _ in range(count)]
    print_heading("With 180, 330 and 600 Ω", "Median", "Worst", "Antennas")
    for label in antennas[0]:
        known = [one[label] for one in antennas if math.isfinite(one[label])]
        print(f"| {label} | {np.median(known):.2f} | {max(known):.2f} | {len(known)} of {count} |")
