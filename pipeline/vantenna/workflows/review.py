"""What is added to an experiment's finished fits: other cuts, jumps in a band, and pass or fail."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from vantenna.core.experiment import Experiment
from vantenna.core.result import FitResult
from vantenna.core.units import format_frequency
from vantenna.report.quantities import REFLECTION, estimate_of, usable
from vantenna.workflows.other_cuts import with_other_cuts
from vantenna.workflows.requirements import judged

#: By Eq. 2, no resistor lets Γ change faster than this, per radian of the end section's βh_T.
_STEEPEST_SLOPE = 2.0
#: A step in |Γ| this far beyond that is a jump. A judgement: it is a usual 95 % half-width.
_LEAST_JUMP = 0.05


def _jump(lower: FitResult, upper: FitResult) -> str:
    """A warning if |Γ| changes between two frequencies as no antenna's can; else empty."""
    if not (usable(lower, REFLECTION) and usable(upper, REFLECTION)):
        return ""
    if lower.data[0].load != upper.data[0].load:
        return ""
    before, after = (estimate_of(fit, REFLECTION).value or 0.0 for fit in (lower, upper))
    possible = _STEEPEST_SLOPE * abs(upper.data[0].arm.end_phase - lower.data[0].arm.end_phase)
    if abs(after - before) < possible + _LEAST_JUMP:
        return ""
    return (
        f"|Γ| jumps from {before:.2f} at {format_frequency(lower.frequency_hz)} to {after:.2f} at "
        f"{format_frequency(upper.frequency_hz)}, which no antenna's does. Each frequency is "
        "fitted alone, and may settle on another minimum or cause. Trust |Γ| and Z_C here no "
        "further than both intervals together."
    )


def reviewed(fits: Sequence[FitResult], experiment: Experiment) -> list[FitResult]:
    """An experiment's fits, warned of jumps between neighbours and judged by its requirements."""
    fits = [with_other_cuts(fit, experiment.other_cuts) for fit in fits]
    jumps: dict[FitResult, str] = {}
    for pair in pairwise(sorted(fits, key=lambda fit: fit.frequency_hz)):
        if warning := _jump(*pair):
            for fit in pair:
                jumps.setdefault(fit, warning)
    warned = (
        replace(fit, warnings=(*fit.warnings, jumps[fit])) if fit in jumps else fit for fit in fits
    )
    return judged(warned, experiment.requirements)
