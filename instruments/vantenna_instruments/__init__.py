"""VISA receivers, positioners and sources, the scan loop and a simulated range."""

from vantenna_instruments.capture_file import Point
from vantenna_instruments.errors import InstrumentError, SettingsError
from vantenna_instruments.operator import Operator
from vantenna_instruments.positioners import POSITIONERS
from vantenna_instruments.receivers import RECEIVERS, Reading, make_profile
from vantenna_instruments.rig import Rig
from vantenna_instruments.s11_sweep import Reflection, sweep_s11
from vantenna_instruments.scan import Observer, Outcome, Scan
from vantenna_instruments.settings import (
    Connection,
    Plan,
    PositionerSettings,
    Range,
    ReceiverSettings,
    SourceSettings,
)
from vantenna_instruments.sources import SOURCES, make_source_profile

__all__ = [
    "POSITIONERS",
    "RECEIVERS",
    "SOURCES",
    "Connection",
    "InstrumentError",
    "Observer",
    "Operator",
    "Outcome",
    "Plan",
    "Point",
    "PositionerSettings",
    "Range",
    "Reading",
    "ReceiverSettings",
    "Reflection",
    "Rig",
    "Scan",
    "SettingsError",
    "SourceSettings",
    "make_profile",
    "make_source_profile",
    "sweep_s11",
]
