"""VISA receivers, positioners, the scan loop and a simulated range."""

from vantenna_instruments.capture_file import Point
from vantenna_instruments.errors import InstrumentError, SettingsError
from vantenna_instruments.positioners import POSITIONERS
from vantenna_instruments.receivers import RECEIVERS, make_profile
from vantenna_instruments.scan import Observer, Outcome, Scan
from vantenna_instruments.settings import (
    Connection,
    Plan,
    PositionerSettings,
    Range,
    ReceiverSettings,
)

__all__ = [
    "POSITIONERS",
    "RECEIVERS",
    "Connection",
    "InstrumentError",
    "Observer",
    "Outcome",
    "Plan",
    "Point",
    "PositionerSettings",
    "Range",
    "ReceiverSettings",
    "Scan",
    "SettingsError",
    "make_profile",
]
