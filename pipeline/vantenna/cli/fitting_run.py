"""Fit experiments, print the results and write the report, for `fit`, `capture` and `demo`."""

import sys
from collections.abc import Sequence
from pathlib import Path

import typer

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
from vantenna.workflows.review import reviewed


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


def _show(results: Results, as_json: bool, verbose: bool) -> None:
    if not as_json:
        print_summary(results, verbose=verbose)
        return
    print(to_json(results), flush=True)
    poor = [
        f"{fit.source}: poor fit. {fit.verdict_reason}"
        for fit in results.fits
        if fit.verdict == "poor"
    ]
    for sentence in dict.fromkeys([*poor, *(w for fit in results.fits for w in fit.warnings)]):
        print_warning(sentence)


def _exit_status(results: Results) -> int:
    if results.failures:
        return 2 if all(failure.bad_input for failure in results.failures) else 1
    passed = all(one.outcome == "pass" for fit in results.fits for one in fit.requirements)
    return 0 if passed else 3


def fit_and_report(
    experiments: Sequence[Experiment | Failure],
    *,
    out: Path | None,
    command: str,
    as_json: bool = False,
    verbose: bool = False,
    jobs: int | None = None,
    look: Look | None = None,
) -> Results:
    """Fit what can be fitted, write the report into `out` unless that is None, and show it.

    A lone experiment's failure is raised. Among several, failures are printed at the end. They, or
    a requirement that is not passed, then end the command with its exit status.
    """
    readable = [one for one in experiments if isinstance(one, Experiment)]
    if out is not None:
        check_report_folder(out, readable)
    fitted = (
        outcome if isinstance(outcome, Failure) else reviewed(outcome, experiment)
        for experiment, outcome in zip(readable, _fit_with_progress(readable, jobs), strict=True)
    )
    outcomes = [one if isinstance(one, Failure) else next(fitted) for one in experiments]
    failures = tuple(outcome for outcome in outcomes if isinstance(outcome, Failure))
    if failures and len(experiments) == 1:
        raise (InputError if failures[0].bad_input else VantennaError)(failures[0].message)

    fits = tuple(fit for outcome in outcomes if isinstance(outcome, list) for fit in outcome)
    results = Results(fits, failures, command, str(Path.cwd()), software_versions())
    try:
        page = write_report(results, out, look) if out is not None and fits else None
    finally:
        # If the report cannot be written, the terminal still gets the numbers.
        if fits or as_json:
            _show(results, as_json, verbose)
        for failure in failures:
            print_error(failure.message)
    if page:
        print_status(f"Report: {page}")
    if status := _exit_status(results):
        raise typer.Exit(status)
    return results
