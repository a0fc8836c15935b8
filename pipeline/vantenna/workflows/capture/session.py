"""Runs a capture or a check and turns the instruments' failures into the pipeline's."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from vantenna._version import __version__
from vantenna.core.errors import InputError, VantennaError
from vantenna.core.units import format_frequency
from vantenna.corrections.sweep_check import gating_problems
from vantenna.ingest.range_keys import RangeKeys, parse_range
from vantenna.workflows.capture.live_plot import LivePlot
from vantenna.workflows.capture.messages import Say
from vantenna.workflows.capture.progress import ScanProgress
from vantenna.workflows.capture.signals import interruptible
from vantenna_instruments import InstrumentError, Outcome, Range, Reading, Scan, SettingsError

#: dB, a judgement: more than a warmed-up receiver and sound cables drift by.
_DRIFT_WORTH_A_WARNING = 0.5


@contextmanager
def watched(sequel: Callable[[], str] = str) -> Iterator[None]:
    """Signals end the block like Ctrl-C, and every failure leaves it as one of the pipeline's.

    `sequel` gives what to add to the message of a run that was cut short.
    """
    try:
        with interruptible():
            yield
    except SettingsError as error:
        raise InputError(str(error)) from error
    except (InstrumentError, KeyboardInterrupt) as error:
        raise VantennaError((str(error) or "Interrupted.") + sequel()) from error


def run_check(range_: Range, warn: Say) -> list[str]:
    """Connect, identify and take one reading without moving. Returns what to tell the user."""
    plan = range_.plan
    with watched():
        found = Scan(range_, ScanProgress(range_, warn, warn)).check()
    place = "" if found.position is None else f", {describe_place(found.position, range_)}"
    if found.position is not None and math.isnan(found.position) and not range_.positioner.home:
        warn("The positioner has no zero, so a capture will ask where it stands, or need --at.")
    return labelled(
        receiver=found.receiver,
        settings=describe_state(found.state),
        source=f"{found.source}, {range_.source.power_dbm:g} dBm" if range_.source else "",
        positioner=found.positioner + place,
        reading=describe_reading(found.reading, range_),
        scan=f"{plan.count} positions, {plan.start:g} to {plan.last:g} {plan.unit}",
        gating=_gating(range_, found.reading),
    )


def labelled(**lines: str) -> list[str]:
    """The lines of a check, each after its title. Empty ones are left out."""
    return [f"{title:12}{text}" for title, text in lines.items() if text]


def describe_state(state: Mapping[str, object]) -> str:
    return ", ".join(f"{key} {value}" for key, value in state.items())


def describe_place(position: float, range_: Range) -> str:
    unit = range_.plan.unit
    return "at an unknown position" if math.isnan(position) else f"at {position:g} {unit}"


def describe_reading(reading: Reading, range_: Range) -> str:
    """At the middle frequency of a sweep."""
    middle = len(reading.level_db) // 2
    level = f"{reading.level_db[middle]:.2f} dB"
    level += "m" if reading.phase_deg is None else f", phase {reading.phase_deg[middle]:.1f} deg"
    return f"{level} at {format_frequency(range_.receiver.frequencies[middle])}"


def _gating(range_: Range, reading: Reading) -> str:
    """Whether echoes can be cut out of this pattern afterwards, if the distance tells."""
    frequencies = range_.receiver.frequencies
    site = RangeKeys.model_validate(range_.site)
    distance = parse_range(site, "[range]", frequencies[0]).distance
    if distance is None or range_.plan.unit != "deg":
        return ""
    problems = gating_problems(np.array(frequencies), reading.phase_deg is not None, distance)
    return f"not possible. {' '.join(problems)}" if problems else "possible with this sweep"


def run_capture(
    range_: Range, out: Path, say: Say, warn: Say, plot: bool = False, **flags: Any
) -> Outcome:
    """Run the scan into `out`, showing its progress. `flags` are those of `Scan.capture`."""
    plan = range_.plan
    if abs(plan.last - plan.stop) > 1e-4 * plan.step:
        warn(f"No step lands on scan.stop, so the scan ends at {plan.last:g} {plan.unit}.")
    progress = ScanProgress(range_, say, warn, LivePlot(range_, out, warn) if plot else None)

    def how_to_resume() -> str:
        if not progress.total:
            return ""
        held = ""
        # Ctrl-C can come between a row's reaching the disk and its being shown.
        with suppress(OSError, SettingsError):
            held = f"{out} holds {scan.recorded(out)} of {progress.total} positions. "
        return f"\n{held}Run the same command with --resume to carry on."

    with watched(how_to_resume), closing(progress):
        scan = Scan(range_, progress)
        outcome = scan.capture(out, software=f"vantenna {__version__}", **flags)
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
