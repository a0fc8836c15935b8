"""Whether the patterns and the currents of a joint fit tell of the same antenna."""

import math
from dataclasses import dataclass

from vantenna.core.parameter import ALPHA, ZC, ZC_REACTANCE, Values
from vantenna.diagnosis.misfit import worst_badness
from vantenna.fitting.search import solve
from vantenna.fitting.solution import Solution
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
#: By how much NEC-2's pattern and current can differ: in parts of Z_C, in dB/λ, and in Γ.
_ZC_DIFFERS, _ALPHA_DIFFERS, _REFLECTION_DIFFERS = 0.15, 0.3, 0.08


@dataclass(frozen=True, eq=False)
class Disagreement:
    sentence: str
    #: The values that each side prefers; empty if one side does not fit at all.
    sides: tuple[Values, ...] = ()


def _matters(name: str, one: dict[str, float], other: dict[str, float]) -> bool:
    """Whether a difference is more than the model's own error makes between the two."""
    if name in (ZC, ZC_REACTANCE):
        return abs(one[name] - other[name]) > _ZC_DIFFERS * (one[ZC] + other[ZC]) / 2
    return abs(one[name] - other[name]) > (_ALPHA_DIFFERS if name == ALPHA else _REFLECTION_DIFFERS)


def find_disagreement(joint: Solution) -> Disagreement | None:
    """Fit the two kinds apart, and compare what both determine."""
    kinds, problem = ("pattern", "current"), joint.problem
    if not (problem.patterns and problem.currents):
        return None
    sides = [problem.with_parts(parts) for parts in (problem.patterns, problem.currents)]
    groups, near = [side.datasets for side in sides], worst_badness(joint) < 1
    apart = [solve(side, True, [side.vector(joint.values)] if near else ()) for side in sides]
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
        tuple({name: side[name] for name in differing} for side in (one, other)),
    )
