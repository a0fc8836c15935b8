"""The outcomes of the user's requirements, in words."""

from collections import Counter
from collections.abc import Iterable, Sequence

from vantenna.core.requirement import Outcome, Requirement
from vantenna.core.result import FitResult
from vantenna.report.digits import determined, interval_text, minus, value_text
from vantenna.report.quantities import estimate_of, is_given

_WORST_FIRST: tuple[Outcome, ...] = ("fail", "undecided", "pass")


def overall(fits: Iterable[FitResult]) -> str:
    """The worst outcome of any requirement; empty if there is none."""
    outcomes = {one.outcome for fit in fits for one in fit.requirements}
    return next((outcome for outcome in _WORST_FIRST if outcome in outcomes), "")


def _counts(outcomes: Iterable[str]) -> str:
    counts = Counter(outcomes)
    return ", ".join(f"{counts[outcome]} {outcome}" for outcome in _WORST_FIRST if counts[outcome])


def heading(fits: Sequence[FitResult]) -> str:
    """As in "Requirements: FAIL (1 fail, 9 pass).", counting fits; empty if there are none."""
    if not (worst := overall(fits)):
        return ""
    counts = f" ({_counts(overall([fit]) for fit in fits)})" if len(fits) > 1 else ""
    return f"Requirements: {worst.upper()}{counts}."


def _asked(requirement: Requirement) -> str:
    name, low, high = requirement.name, requirement.low, requirement.high
    if isinstance(low, str):
        return f"{name} {low}" if low == "good" else f"{name} {low} or better"
    least, most = (None if end is None else minus(f"{end:g}") for end in (low, high))
    if least and most:
        return f"{name} {least} to {most}"
    return f"{name} at least {least}" if least else f"{name} at most {most}"


def _found(fit: FitResult, requirement: Requirement) -> str:
    if isinstance(requirement.low, str):
        return f"it is {fit.verdict}"
    estimate = estimate_of(fit, requirement.name)
    if fit.verdict == "poor":
        return "the fit is poor"
    if not determined(estimate):
        return "it is undetermined"
    if is_given(fit, requirement.name):
        return "it was not fitted"
    return f"found {interval_text(estimate) or value_text(estimate)}"


def sentences(fits: Sequence[FitResult]) -> list[str]:
    """A sentence for each requirement, those not passed first. Of several fits, it counts them."""
    cases: dict[str, list[tuple[FitResult, Requirement]]] = {}
    for fit in fits:
        for requirement in fit.requirements:
            cases.setdefault(_asked(requirement), []).append((fit, requirement))
    ranked = []
    for asked, judged in cases.items():
        outcomes = [requirement.outcome for _, requirement in judged]
        worst = min(outcomes, key=_WORST_FIRST.index)
        detail = _found(*judged[0]) if len(fits) == 1 else _counts(outcomes)
        ranked.append((_WORST_FIRST.index(worst), f"{worst.upper()}: {asked} ({detail})."))
    return [sentence for _, sentence in sorted(ranked, key=lambda pair: pair[0])]
