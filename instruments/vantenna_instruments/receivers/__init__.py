"""Receivers. No driver has been run on hardware; docs/instruments.md says what each has met."""

from vantenna_instruments.errors import SettingsError
from vantenna_instruments.instrument import Warn
from vantenna_instruments.receivers.base import Reading, Receiver
from vantenna_instruments.receivers.nanovna import NanoVna
from vantenna_instruments.receivers.profile import BUILT_IN, make_profile
from vantenna_instruments.receivers.scpi import ScpiReceiver
from vantenna_instruments.settings import ReceiverSettings

__all__ = ["RECEIVERS", "Reading", "Receiver", "make_profile", "make_receiver"]

RECEIVERS = tuple(sorted((*BUILT_IN, "nanovna")))


def make_receiver(settings: ReceiverSettings, warn: Warn) -> Receiver:
    """The driver for these settings, not yet connected."""
    if settings.profile is None and settings.driver not in RECEIVERS:
        raise SettingsError(f"receiver.driver: use one of {', '.join(RECEIVERS)}.")
    return (NanoVna if settings.driver == "nanovna" else ScpiReceiver)(settings, warn)
