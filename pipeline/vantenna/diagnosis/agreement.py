"""Whether the patterns and the currents of a joint fit tell of the same antenna."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from vantenna.core.arrays import Floats
from vantenna.core.experiment import Antenna, DataSet, FitSettings
from vantenna.core.parameter import ALPHA, ZC, ZC_REACTANCE
from vantenna.diagnosis.misfit import worst_badness
from vantenna.fitting.posing import pose
from vantenna.fitting.search import Solution, solve
from vantenna.uncertainty.covariance import spread

_LABELS = {
    ALPHA: "α is {:.2f} dB/λ by the pattern and {:.2f} by the current",
    ZC: "Z_C is {:.0f} Ω by the pattern and {:.0f} by the current",
    ZC_REACTANCE: "Z_C's reactance is {:.0f} Ω by the pattern and {:.0f} by the current",
    "reflection_real": "Γ's real part is {:.2f} by the pattern and {:.2f} by the current",
    "reflection_imag": "Γ's imaginary part is {:.2f} by the pattern and {:.2f} by the current",
}
#: Standard errors by which the two must differ.
_SIGNIFICANT = 3.5


@dataclass(frozen=True, eq=False)
class Disagreement:
    sentence: str
    #: The joint values with each side's own in place; empty if one side does not fit at all.
    sides: tuple[Floats, ...] = ()


def _matters(name: str, one: dict[str, float], other: dict[str, float]) -> bool:
    """Whether a difference is more than the model's own error makes between the two."""
    if name in (ZC, ZC_REACTANCE):
        return abs(one[name] - other[name]) > 0.075 * (one[ZC] + other[ZC])
    return abs(one[name] - other[name]) > (0.3 if name == ALPHA else 0.08)


def find_disagreement(
    antenna: Antenna, datasets: Sequence[DataSet], settings: FitSettings, joint: Solution
) -> Disagreement | None:
    """Fit the two kinds apart, and compare what both determine."""
    kinds = ("pattern", "current")
    groups = [[d for d in datasets if d.measurement.kind == kind] for kind in kinds]
    if not all(groups):
        return None
    apart = [solve(pose(antenna, group, settings), quick=True) for group in groups]
    fits = [worst_badness(side) < 1 for side in apart]
    if not any(fits):
        return None
    if not all(fits):
        good, bad = kinds if fits[0] else kinds[::-1]
        return Disagreement(
            f"The pattern and the current disagree: the {good} alone fits this antenna, but the "
            f"{bad} does not. Check that file, or fit without it."
        )
    if {d.load for d in groups[0]} != {d.load for d in groups[1]}:
        return None  # a Z_C found with one resistor is not comparable with another's

    one, other = (side.values for side in apart)
    errors = [side.problem.named(spread(side).stderr) for side in apart]
    differing = [
        name
        for name in _LABELS
        if name in one
        and _matters(name, one, other)
        and abs(one[name] - other[name]) > _SIGNIFICANT * math.hypot(*(e[name] for e in errors))
    ]
    if not differing:
        return None
    details = "; ".join(_LABELS[name].format(one[name], other[name]) for name in differing)
    return Disagreement(
        f"The pattern and the current disagree: {details}. The intervals span both. Check that "
        "they were measured on one antenna, with one resistor.",
        tuple(
            joint.problem.vector(joint.values | {name: side[name] for name in differing})
            for side in (one, other)
        ),
    )
