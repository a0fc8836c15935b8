"""Receivers. No driver has been run on hardware; docs/instruments.md says what each has met."""

from vantenna_instruments.errors import SettingsError
from vantenna_instruments.instrument import Warn
from vantenna_instruments.receivers.base import Reading, Receiver
from vantenna_instruments.receivers.hp8753 import Hp8753
from vantenna_instruments.receivers.nanovna import NanoVna
from vantenna_instruments.receivers.nanovna_v2 import NanoVnaV2
from vantenna_instruments.receivers.profile import PROFILES, make_profile
from vantenna_instruments.receivers.scpi import ScpiReceiver
from vantenna_instruments.receivers.tinysa import TinySa
from vantenna_instruments.settings import ReceiverSettings

__all__ = ["RECEIVERS", "Reading", "Receiver", "make_profile", "make_receiver"]

_DRIVERS: dict[str, type[Receiver]] = {
    **dict.fromkeys(PROFILES.names, ScpiReceiver),
    "hp-8720": Hp8753,
    "hp-8753": Hp8753,
    "litevna": NanoVnaV2,
    "nanovna": NanoVna,
    "nanovna-v2": NanoVnaV2,
    "tinysa": TinySa,
}
RECEIVERS = tuple(sorted(_DRIVERS))


def make_receiver(settings: ReceiverSettings, warn: Warn) -> Receiver:
    """The driver for these settings, not yet connected."""
    if settings.profile is None and settings.driver not in _DRIVERS:
        raise SettingsError(f"receiver.driver: use one of {', '.join(RECEIVERS)}.")
    return (ScpiReceiver if settings.profile else _DRIVERS[settings.driver])(settings, warn)
