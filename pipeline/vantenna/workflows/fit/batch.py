"""Many experiments in one run, in parallel, where one failure does not lose the rest."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from vantenna.core.errors import InputError
from vantenna.core.experiment import Experiment
from vantenna.core.result import Failure, FitResult
from vantenna.workflows.fit import count_fits, fit_experiment

#: A worker takes as long to start as this many fits take, so fewer are not worth sharing out.
_PARALLEL_FROM = 100

Outcome = list[FitResult] | Failure


def _attempt(experiment: Experiment, advance: Callable[[], None] = lambda: None) -> Outcome:
    try:
        # lmfit's result holds the whole objective, which is no use outside this process.
        return [replace(fit, lmfit=None) for fit in fit_experiment(experiment, advance)]
    except InputError as error:
        return Failure(experiment.source, str(error))
    except Exception as error:
        message = f"{experiment.source}: the fit failed ({type(error).__name__}: {error})."
        return Failure(experiment.source, f"{message} This is a fault in vantenna.", False)


def fit_many(
    experiments: Sequence[Experiment], jobs: int | None, advance: Callable[[int], None]
) -> Iterable[Outcome]:
    """Each experiment's fits or its failure, in order. With no `jobs`, the work decides."""
    if jobs is None:
        jobs = -1 if sum(map(count_fits, experiments)) >= _PARALLEL_FROM else 1
    if jobs == 1 or len(experiments) < 2:
        yield from (_attempt(experiment, lambda: advance(1)) for experiment in experiments)
        return

    from joblib import Parallel, delayed, effective_n_jobs

    parallel = Parallel(min(effective_n_jobs(jobs), len(experiments)), return_as="generator")
    outcomes = parallel(delayed(_attempt)(experiment) for experiment in experiments)
    for experiment, outcome in zip(experiments, outcomes, strict=True):
        advance(count_fits(experiment))
        yield outcome
