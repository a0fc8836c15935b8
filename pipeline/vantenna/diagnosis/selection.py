"""Step 3, select: the effects and slips that pass the likelihood-ratio test."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from vantenna.diagnosis.candidates import Candidate, Finding
from vantenna.diagnosis.explanation import Explanation
from vantenna.diagnosis.stepwise import Stepwise
from vantenna.fitting.fit import Fit
from vantenna.fitting.goodness import is_poor
from vantenna.fitting.search import ABOUT_EQUAL, with_other_maxima


@dataclass(frozen=True, eq=False)
class Selection:
    """The outcome of the test."""

    #: The fit to report: it has the chosen candidates that correct it, and no others.
    fit: Fit
    #: Those candidates.
    corrections: tuple[Candidate, ...] = ()
    findings: tuple[Finding, ...] = ()
    #: Other maxima of the same likelihood, and other explanations, that do about as well. The
    #: intervals must cover both.
    maxima: tuple[Fit, ...] = ()
    rivals: tuple[Fit, ...] = ()
    #: True if echoes were found, but not all of them.
    is_partial: bool = False


def _findings(best: Explanation, close: Iterable[Explanation]) -> tuple[Finding, ...]:
    """Those of the best explanation, and the other causes of any that does about as well."""
    findings = list(best.findings.values())
    named_any = any(finding.cause for finding in findings)
    for rival in sorted(close, key=lambda one: one.score):
        # One that only adds to the best has failed the test. One that replaces part of it has not.
        if named_any and not set(best.candidates) <= set(rival.candidates):
            named = {finding.cause for finding in findings}
            findings += [
                replace(one, sentence=f"Or, about as likely: {one.sentence}", fatal=False)
                for one in rival.findings.values()
                if one.cause and one.cause not in named
            ]
    return tuple(findings)


def _unproven(finding: Finding) -> Finding:
    """An effect that was fitted beside too few echoes may only stand in for the others."""
    if not finding.corrected:
        return finding
    return replace(finding, cause="", sentence=f"Unless more echoes mimic it: {finding.sentence}")


def _maxima(found: Explanation) -> list[Fit]:
    """Its fit and any other maxima at which its candidates could be as fitted; the best first."""
    maxima = (replace(found, fit=one) for one in with_other_maxima(found.fit))
    return [one.fit for one in maxima if math.isfinite(one.score)] or [found.fit]


def _outcome(search: Stepwise, plain_maxima: Sequence[Fit] = ()) -> Selection:
    """Other maxima are sought only if those of the plain fit are given."""
    best = search.best
    close = [one for one in search.tried.values() if one.score < best.score + ABOUT_EQUAL]
    reported = search.without(best, best.uncorrected) if best.uncorrected else best
    rivals = [one.fit for one in close if one is not reported]
    # Several wrong echoes can take up most of a residual, and bend the antenna to suit. And in a
    # room where some barely show, there are more that do not.
    unsure = [one for one in best.repeated if not best.is_complete or one in best.doubted]
    if unsure and (best.is_complete or len(best.repeated) > 1):
        rivals.append(search.without(best, unsure).fit)
    maxima: Sequence[Fit] = [reported.fit]
    if plain_maxima:
        maxima = plain_maxima if reported is search.first else _maxima(reported)
    if reported is best:
        best = replace(best, fit=maxima[0])
    is_partial = bool(best.repeated) and best.is_doubtful
    findings = _findings(best, close)
    if is_partial:
        echoes = {best.findings[one].cause for one in best.repeated}
        findings = tuple(one if one.cause in echoes else _unproven(one) for one in findings)
    return Selection(
        maxima[0], reported.candidates, findings, tuple(maxima[1:]), tuple(rivals), is_partial
    )


def select(maxima: Sequence[Fit], may_restart: bool = True) -> Selection:
    """Choose the effects and slips that the data show.

    Parameters
    ----------
    maxima
        The fit of the antenna and its range as they are stated, followed by any other maxima.
    may_restart
        False if Δ and the boresight are known to be about right.

    Returns
    -------
    The fit to report, what was found, and the rival fits. Nothing is found unless the best
    explanation leaves a fit that is not poor: a wrong one can always take up part of a residual.
    """
    search = Stepwise(Explanation(maxima[0], maxima[0].problem, {}))
    search.run(may_restart)
    if is_poor(search.best.fit):
        return Selection(maxima[0], maxima=tuple(maxima[1:]))
    return _outcome(search, maxima)


def select_from(first: Explanation) -> Selection:
    """As `select`, from an explanation that already leaves next to no residual."""
    search = Stepwise(first)
    search.run(may_restart=False)
    return _outcome(search)
