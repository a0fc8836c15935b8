"""One capture from start to finish, as Python and the command line both ask for it."""

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from vantenna.core.errors import InputError
from vantenna.core.experiment import Experiment
from vantenna.core.result import FitResult, Results
from vantenna.core.versions import software_versions
from vantenna.workflows.capture.messages import Say

PathLike = str | os.PathLike[str]
#: Fits an experiment, and writes its report into a folder.
Fitter = Callable[[Experiment, Path], Sequence[FitResult]]


@dataclass(frozen=True)
class Capture:
    """A finished capture or check. Give its `path` to `vantenna.read` or `vantenna.fit`."""

    #: None after a check.
    path: Path | None = None
    #: Those in the file, and those that gave no reading.
    positions: int = 0
    skipped: int = 0
    #: The change at the first position over the scan, if this run measured it.
    drift_db: float | None = None
    #: What a check found, a line for each thing.
    check: tuple[str, ...] = ()
    fits: tuple[FitResult, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = ()
    #: After a sweep of S11: whether a calibration was "on" or "off", or that this is "unknown".
    calibration: str | None = None


def capture(
    range_file: PathLike,
    out: PathLike | None = None,
    *,
    resume: bool = False,
    check: bool = False,
    plot: bool = False,
    fit: PathLike | None = None,
    skip_unreadable: bool = False,
    rezeroed: bool = False,
    at: str | float | None = None,
) -> Capture:
    """Run the scan of a range file into `out`, as `vantenna capture` does with these flags.

    A range file with no positioner takes one sweep of S11, and `out` is then an .s1p file.
    `at` is text with a unit, or a number of degrees or metres. Progress goes to standard error.
    Bad input raises `InputError`, and a failing instrument `VantennaError`.
    """
    return run(**locals(), say=_tell, warn=lambda text: _tell(f"warning: {text}"), fitter=_fit)


def run(
    range_file: PathLike,
    out: PathLike | None = None,
    *,
    check: bool = False,
    fit: PathLike | None = None,
    at: str | float | None = None,
    say: Say,
    warn: Say,
    fitter: Fitter,
    **flags: bool,
) -> Capture:
    """Everything that can be refused is refused before anything is measured."""
    from vantenna.workflows.capture.range_file import has_positioner, load_range, parse_place
    from vantenna.workflows.capture.session import run_capture, run_check
    from vantenna.workflows.capture.then_fit import PendingFit

    warnings: list[str] = []

    def note(warning: str) -> None:
        warnings.append(warning)
        warn(warning)

    if not has_positioner(Path(range_file)):
        options = {**flags, "at": at is not None}
        for_scans = [name for name, given in options.items() if given]
        sweep, to_fit = (Path(one) if one else None for one in (out, fit))
        done = _run_s11(Path(range_file), sweep, check, for_scans, to_fit, say, note, fitter)
        return replace(done, warnings=tuple(warnings))
    range_ = load_range(Path(range_file))
    if out is None and not check:
        raise InputError("Give --out FILE.csv to capture, or --check to try the instruments.")
    path = Path(out or "capture.csv")
    place = parse_place(at, "--at", range_)
    pending = PendingFit(Path(fit), range_, path, note) if fit else None
    if check:
        return Capture(check=tuple(run_check(range_, note)), warnings=tuple(warnings))
    outcome = run_capture(range_, path, say, note, at=place, **flags)
    fits = tuple(fitter(pending.experiment(), pending.report)) if pending else ()
    recorded = outcome.positions - outcome.skipped
    return Capture(path, recorded, outcome.skipped, outcome.drift_db, (), fits, tuple(warnings))


def _run_s11(
    range_file: Path,
    out: Path | None,
    check: bool,
    for_scans: Sequence[str],
    fit: Path | None,
    say: Say,
    warn: Say,
    fitter: Fitter,
) -> Capture:
    from vantenna.workflows.capture.range_file import load_analyser
    from vantenna.workflows.capture.s11 import capture_s11, check_request, check_s11
    from vantenna.workflows.capture.then_fit import PendingFit

    settings = load_analyser(range_file, warn)
    check_request(range_file, out, for_scans)
    pending = PendingFit(fit, settings, out or Path("capture.s1p"), warn) if fit else None
    if check:
        return Capture(check=tuple(check_s11(settings, warn)))
    if out is None:
        raise InputError("Give --out FILE.s1p to capture, or --check to try the analyser.")
    calibration = capture_s11(settings, out, say, warn).calibration
    fits = tuple(fitter(pending.experiment(), pending.report)) if pending else ()
    return Capture(out, fits=fits, calibration=calibration)


def _tell(message: str) -> None:
    print(message, file=sys.stderr)


def _fit(experiment: Experiment, folder: Path) -> Sequence[FitResult]:
    from vantenna.report import write_report
    from vantenna.workflows.fit import fit_experiment
    from vantenna.workflows.review import reviewed

    fits = tuple(reviewed(fit_experiment(experiment), experiment))
    write_report(Results(fits, versions=software_versions()), folder)
    return fits
