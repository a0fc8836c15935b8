"""Fit experiments, print the results and write the report, for `fit`, `capture` and `demo`."""

import sys
from collections.abc import Sequence
from pathlib import Path

from vantenna.cli.console import print_error, print_status, print_warning
from vantenna.core.errors import InputError, VantennaError
from vantenna.core.experiment import Experiment
from vantenna.core.result import Failure, Results
from vantenna.core.versions import software_versions
from vantenna.report import print_summary, write_report
from vantenna.report.look import Look
from vantenna.report.writer import check_report_folder
from vantenna.storage import to_json
from vantenna.workflows.fit import count_fits
from vantenna.workflows.fit.batch import Outcome, fit_many


def _fit_with_progress(experiments: Sequence[Experiment], jobs: int | None) -> list[Outcome]:
    total = sum(map(count_fits, experiments))
    if not sys.stderr.isatty():
        return list(fit_many(experiments, jobs, lambda count: None))
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("Fitting", total=total if total > 1 else None)
        return list(fit_many(experiments, jobs, lambda count: progress.advance(task, count)))


def _show(results: Results, as_json: bool) -> None:
    if not as_json:
        print_summary(results)
        return
    print(to_json(results), flush=True)
    poor = [
        f"{fit.source}: poor fit. {fit.verdict_reason}"
        for fit in results.fits
        if fit.verdict == "poor"
    ]
    for sentence in dict.fromkeys([*poor, *(w for fit in results.fits for w in fit.warnings)]):
        print_warning(sentence)


def fit_and_report(
    experiments: Sequence[Experiment | Failure],
    *,
    out: Path | None,
    command: str,
    as_json: bool = False,
    jobs: int | None = None,
    look: Look | None = None,
) -> Results:
    """Fit what can be fitted, show it, and write the report into `out` unless that is None.

    A lone experiment's failure is raised. Among several, failures are printed and returned.
    """
    readable = [one for one in experiments if isinstance(one, Experiment)]
    if out is not None:
        check_report_folder(out, readable)
    fitted = iter(_fit_with_progress(readable, jobs))
    outcomes = [one if isinstance(one, Failure) else next(fitted) for one in experiments]
    failures = tuple(outcome for outcome in outcomes if isinstance(outcome, Failure))
    if failures and len(experiments) == 1:
        raise (InputError if failures[0].bad_input else VantennaError)(failures[0].message)

    fits = tuple(fit for outcome in outcomes if isinstance(outcome, list) for fit in outcome)
    results = Results(fits, failures, command, str(Path.cwd()), software_versions())
    if fits or as_json:
        _show(results, as_json)
    for failure in failures:
        print_error(failure.message)
    if out is not None and fits:
        print_status(f"Report: {write_report(results, out, look)}")
    return results
