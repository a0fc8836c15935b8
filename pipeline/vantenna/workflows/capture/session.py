"""Runs a capture or a check for the command line, and turns its failures into the pipeline's."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from vantenna._version import __version__
from vantenna.core.errors import InputError, VantennaError
from vantenna.core.units import format_frequency
from vantenna.workflows.capture.live_plot import LivePlot
from vantenna.workflows.capture.progress import Say, ScanProgress
from vantenna.workflows.capture.signals import interruptible
from vantenna_instruments import InstrumentError, Outcome, Range, Scan, SettingsError

_DRIFT_WORTH_A_WARNING = 0.5


@contextmanager
def _watched(progress: ScanProgress, out: Path | None = None) -> Iterator[None]:
    try:
        with closing(progress), interruptible():
            yield
    except SettingsError as error:
        raise InputError(str(error)) from error
    except (InstrumentError, KeyboardInterrupt) as error:
        message = str(error) or "Interrupted."
        if progress.total:
            message += (
                f"\n{out} holds {progress.done} of {progress.total} positions. "
                "Run the same command with --resume to carry on."
            )
        raise VantennaError(message) from error


def run_check(range_: Range, say: Say, warn: Say) -> list[str]:
    """Connect, identify and take one reading without moving. Returns what to tell the user."""
    progress, plan = ScanProgress(range_, say, warn), range_.plan
    with _watched(progress):
        found = Scan(range_, progress).check()
    frequencies, reading = range_.receiver.frequencies, found.reading
    middle = len(frequencies) // 2
    level = f"{reading.level_db[middle]:.2f} dB"
    level += "m" if reading.phase_deg is None else f", phase {reading.phase_deg[middle]:.1f} deg"
    place = "" if found.position is None else f", at {found.position:g} {plan.unit}"
    return [
        f"receiver    {found.receiver}",
        f"positioner  {found.positioner}{place}",
        f"reading     {level} at {format_frequency(frequencies[middle])}",
        f"scan        {plan.count} positions, {plan.start:g} to "
        f"{plan.target(plan.count - 1):g} {plan.unit}",
    ]


def run_capture(
    range_: Range,
    out: Path,
    say: Say,
    warn: Say,
    *,
    resume: bool = False,
    rezeroed: bool = False,
    skip_unreadable: bool = False,
    plot: bool = False,
) -> Outcome:
    """Run the scan into `out`, showing its progress."""
    plan = range_.plan
    last = plan.target(plan.count - 1)
    if abs(last - plan.stop) > 1e-4 * plan.step:
        warn(f"No step lands on scan.stop, so the scan ends at {last:g} {plan.unit}.")
    progress = ScanProgress(range_, say, warn, LivePlot(range_, out, warn) if plot else None)
    with _watched(progress, out):
        outcome = Scan(range_, progress).capture(
            out,
            resume=resume,
            rezeroed=rezeroed,
            skip_unreadable=skip_unreadable,
            software=f"vantenna {__version__}",
        )
    state = "is complete" if progress.total else "was already complete"
    say(f"{out} {state}: {outcome.positions - outcome.skipped} positions.")
    if outcome.skipped:
        warn(f"{outcome.skipped} more gave no reading. The file lists them as skipped.")
    if outcome.drift_db is not None:
        drift = f"Drift at the first position: {outcome.drift_db:+.2f} dB."
        if abs(outcome.drift_db) > _DRIFT_WORTH_A_WARNING:
            warn(f"{drift} Unless that position is in a null, check the cables and the warm-up.")
        else:
            say(drift)
    return outcome
