"""A capture with no positioner: one sweep of S11, and what the user should know of it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from vantenna._version import __version__
from vantenna.core.errors import InputError
from vantenna.core.units import format_frequency
from vantenna.workflows.capture.messages import Say
from vantenna.workflows.capture.session import describe_state, labelled, watched
from vantenna_instruments import ReceiverSettings, Reflection, sweep_s11

#: A judgement: more |S11| than noise and drift give a passive antenna on a calibrated port.
_MOST_PASSIVE = 1.05
_CALIBRATION_WARNINGS = {
    "off": (
        "No calibration was on, so this S11 includes the analyser's own errors, and is not the "
        "antenna's. If it can send calibrated data, calibrate it over this sweep and capture again."
    ),
    "unknown": "The analyser does not say whether a calibration was on. Check its display.",
}


def check_request(range_file: Path, out: Path | None, scan_options: Sequence[str]) -> None:
    """Refuse what was meant for a scan. `scan_options` are those given, by their Python names."""
    opening = f"{range_file} has no [positioner], so it takes one sweep of S11."
    if out is not None and out.suffix.lower() != ".s1p":
        raise InputError(f"{opening} Give --out FILE.s1p, or for a scan add a [positioner].")
    if scan_options:
        flags = " and ".join(f"--{name.replace('_', '-')}" for name in scan_options)
        raise InputError(f"{opening} Remove {flags}, or for a scan add a [positioner].")


def check_s11(settings: ReceiverSettings, warn: Say) -> list[str]:
    """Sweep once, and write nothing. Returns what to tell the user."""
    found = _sweep(settings, None, warn)
    best = int(np.abs(found.s11).argmin())
    level, frequency = 20 * np.log10(abs(found.s11[best])), settings.frequencies[best]
    return labelled(
        receiver=found.receiver,
        settings=describe_state(found.state),
        calibration=found.calibration,
        sweep=_describe_sweep(settings),
        reading=f"{level:.2f} dB at {format_frequency(frequency)}, the best match",
    )


def capture_s11(settings: ReceiverSettings, out: Path, say: Say, warn: Say) -> Reflection:
    """Sweep once into a new Touchstone file."""
    found = _sweep(settings, out, warn)
    origin = "simulated " if found.simulated else ""
    say(f"{out} is complete: {origin}{_describe_sweep(settings)}, calibration {found.calibration}.")
    return found


def _sweep(settings: ReceiverSettings, out: Path | None, warn: Say) -> Reflection:
    with watched(lambda: f"\n{out} was written." if out and out.exists() else ""):
        found = sweep_s11(settings, warn, out, software=f"vantenna {__version__}")
    if found.calibration in _CALIBRATION_WARNINGS:
        warn(_CALIBRATION_WARNINGS[found.calibration])
    if found.calibration != "off" and (highest := np.abs(found.s11).max()) > _MOST_PASSIVE:
        warn(
            f"|S11| reaches {highest:.2f}, and no antenna's exceeds 1. Calibrate over this sweep "
            "with this cable, and check that no transmitter is near."
        )
    return found


def _describe_sweep(settings: ReceiverSettings) -> str:
    first, last = map(format_frequency, (settings.frequencies[0], settings.frequencies[-1]))
    return f"S11 at {len(settings.frequencies)} frequencies, {first} to {last}"
