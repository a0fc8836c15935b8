"""A sweep's next frequency, fitted from the last one. The antenna and its room are the same."""

from dataclasses import replace

from vantenna.diagnosis.explanation import Explanation, with_candidates
from vantenna.diagnosis.phase import add_phases, is_no_worse
from vantenna.diagnosis.selection import Selection, select_from
from vantenna.fitting.fit import Fit, maximise
from vantenna.fitting.goodness import goodness
from vantenna.fitting.problem import Problem
from vantenna.fitting.starts import Ranking


def _is_settled(fit: Fit) -> bool:
    """Whether a fit leaves next to no residual, on data that can have only one good maximum."""
    return all(one.is_negligible and not one.may_hide_a_rival for one in goodness(fit))


def continued(problem: Problem, earlier: Selection) -> Selection | None:
    """The selection for a problem, from that of a frequency nearby; None if it needs a full search.

    Every cause of the earlier fit must pass the test again, and new ones are still sought.
    """
    before = earlier.fit.problem.datasets
    is_alike = [type(one.observable) for one in before] == [
        type(one.observable) for one in problem.datasets
    ]
    is_plain = not any(finding.spoils_fit for finding in earlier.findings)
    if not (is_alike and is_plain and _is_settled(earlier.fit)):
        return None
    pairs = zip(problem.datasets, before, strict=True)
    datasets = tuple(replace(new, antenna=new.antenna.following(old.antenna)) for new, old in pairs)
    values = problem.complete(earlier.fit.values)
    levels = replace(problem, datasets=datasets).refreshed(values)
    plain, values, with_a_phase = add_phases(levels, values)
    if with_a_phase and plain is levels:
        return None
    larger, thresholds = with_candidates(plain, earlier.corrections)
    ranking = Ranking(larger)
    start = ranking.rephased(values | earlier.fit.values)
    if thresholds or with_a_phase:
        start = ranking.descended(ranking.rephased(start)).values
    fit = maximise(larger, start)
    if not (_is_settled(fit) and (plain is levels or is_no_worse(fit))):
        return None
    return select_from(Explanation(fit, plain, thresholds))
