"""One sweep of S11 from a network analyser, into a Touchstone file."""

import os
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from vantenna_instruments.capture_file import comment, now
from vantenna_instruments.errors import SettingsError
from vantenna_instruments.instrument import Warn
from vantenna_instruments.journal import Journal
from vantenna_instruments.provenance import SIMULATED
from vantenna_instruments.receivers import make_receiver
from vantenna_instruments.receivers.base import Amplitudes
from vantenna_instruments.settings import ReceiverSettings

#: Hertz, real and imaginary parts, and 50 Ω, which is assumed and not read from the analyser.
_OPTION_LINE = "# Hz S RI R 50\n"


@dataclass(frozen=True, eq=False)
class Reflection:
    """What one sweep found."""

    #: At each frequency of the settings.
    s11: Amplitudes
    #: The analyser's identity, and those of its settings that it reports.
    receiver: str
    state: Mapping[str, object]
    simulated: bool

    @property
    def calibration(self) -> str:
        """Whether a calibration was applied: "on", "off", or "unknown" if it would not say."""
        known: dict[object, str] = {0: "off", 1: "on"}
        return known.get(self.state.get("calibration"), "unknown")


def sweep_s11(
    settings: ReceiverSettings, warn: Warn, path: Path | None = None, software: str = ""
) -> Reflection:
    """Sweep once, and leave the analyser as it was found.

    Parameters
    ----------
    settings
        The analyser, its frequencies in Hz, and the number of sweeps to average.
    warn
        Is told of whatever went wrong and was dealt with.
    path
        A new .s1p file to write. With None, nothing is written.
    software
        The program's name and version, for the file's header.
    """
    receiver = make_receiver(replace(settings, parameter="S11"), warn)
    if path is not None and os.path.lexists(path):
        raise SettingsError(
            f"{path} already exists, and a measurement is never overwritten. "
            "Capture to another file."
        )
    with closing(receiver):
        receiver.connect()
        s11 = receiver.sweep()
        found = Reflection(s11, receiver.identity, receiver.state, receiver.is_simulated)
        if path is not None:  # before its settings are put back, which can take minutes
            _write_new(path, _touchstone(found, settings, software))
    return found


def _touchstone(found: Reflection, settings: ReceiverSettings, software: str) -> str:
    comments = {
        "origin": SIMULATED if found.simulated else "",
        "started": now(),
        "software": software,
        "receiver": found.receiver,
        "receiver_resource": settings.connection.resource,
        "receiver_state": found.state,
        "receiver_setup": "; ".join(settings.setup),
        "averages": settings.averages,
        "calibration": found.calibration,
    }
    # A capture's comments, with Touchstone's mark in place of "#".
    head = "".join(f"!{comment(key, value)[1:]}" for key, value in comments.items() if value)
    rows = "".join(
        f"{frequency:.15g} {value.real:.9g} {value.imag:.9g}\n"
        for frequency, value in zip(settings.frequencies, found.s11, strict=True)
    )
    return head + _OPTION_LINE + rows


def _write_new(path: Path, text: str) -> None:
    """A write that fails leaves no empty file in the way of the next try."""
    journal = Journal(path, create=True)
    try:
        with closing(journal):
            journal.append(text)
    finally:
        if path.exists() and not path.stat().st_size:
            path.unlink()
