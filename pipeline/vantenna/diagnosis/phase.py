"""Whether a pattern's phase is used. It must never give a worse result than the levels alone."""

from collections.abc import Sequence
from dataclasses import replace

from vantenna.core.parameter import Values
from vantenna.diagnosis.candidates import Finding
from vantenna.diagnosis.selection import Selection, select
from vantenna.fitting.fit import Fit, maximise
from vantenna.fitting.goodness import goodness
from vantenna.fitting.problem import Problem
from vantenna.fitting.starts import Ranking
from vantenna.models.phase import with_phase

#: Below this coherence with the model, a phase is noise or jumps. Rooms of echoes leave 0.85.
_LEAST_COHERENCE = 0.6
#: A phase jumps if its fit sets aside this share of the readings more than the levels' fit does.
_MORE_SET_ASIDE = 0.03

_INCOHERENT = "it does not follow the antenna's, wherever that sits on the turntable"
_WORSE = "it jumps or wanders more than the levels bear out, as with a flexing cable"


def add_phases(problem: Problem, values: Values) -> tuple[Problem, Values, list[str]]:
    """Add every pattern's phase that is coherent with the model at these values.

    Returns
    -------
    The problem, which is the same one if no phase is added; values to start it from; and the names
    of all the patterns that have a phase.
    """
    datasets, start, names = [], dict(values), []
    for dataset in problem.datasets:
        if phased := with_phase(dataset, values):
            names.append(dataset.readings.name)
            if phased.coherence >= _LEAST_COHERENCE:
                dataset, start = phased.dataset, start | phased.values
        datasets.append(dataset)
    is_same = datasets == list(problem.datasets)
    return problem if is_same else problem.with_datasets(datasets), start, names


def _with_phases(levels: Fit) -> tuple[Fit | None, list[str]]:
    """The fit with those phases, if there are any, and the same names."""
    problem, values, names = add_phases(levels.problem, levels.values)
    if problem is levels.problem:
        return None, names
    ranking = Ranking(problem)
    start = ranking.descended(ranking.rated(values).values)
    return maximise(start.problem, start.values), names


def is_no_worse(phased: Fit, levels: Fit | None = None) -> bool:
    """Whether the fit with phases leaves only noise, or else less than that of the levels does."""
    others = goodness(levels) if levels else [None] * len(phased.problem.datasets)
    for own, other in zip(goodness(phased), others, strict=True):
        set_aside = (
            own.set_aside.mean()
            - (other.set_aside if other else own.dataset.readings.suspect).mean()
        )
        is_smooth = own.is_negligible or (other is not None and own.systematic < other.systematic)
        if own.is_poor or set_aside > _MORE_SET_ASIDE or not is_smooth:
            return False
    return True


def select_with_phase(maxima: Sequence[Fit]) -> Selection:
    """As `select`, and with each pattern's phase where that is sound.

    The phase makes every echo linear, so effects are sought with it first. If that does not explain
    the data, they are sought in the levels alone. The phase is then added only if it agrees.

    Parameters
    ----------
    maxima
        The fit of the levels, followed by any other maxima.
    """
    levels, with_phases = maxima[0], None
    if any(one.systematic for one in goodness(levels)) and (phased := _with_phases(levels)[0]):
        with_phases = select([phased], may_restart=False)
        if is_no_worse(with_phases.fit):
            return with_phases
    selection = select(maxima)
    phased, names = _with_phases(selection.fit)
    if with_phases and is_no_worse(with_phases.fit, selection.fit):
        return with_phases
    if phased and is_no_worse(phased) and not any(one.spoils_fit for one in selection.findings):
        return replace(selection, fit=phased)
    why = _WORSE if phased else _INCOHERENT
    unused = (
        f"The phase of {name} was not used: {why}. The levels alone were fitted." for name in names
    )
    notes = [Finding("", sentence, harmless=True) for sentence in unused]
    return replace(selection, findings=(*selection.findings, *notes))
