"""Positioners. No driver has been run on hardware; docs/instruments.md says what each has met."""

from vantenna_instruments.errors import SettingsError
from vantenna_instruments.instrument import Warn
from vantenna_instruments.positioners.base import Positioner
from vantenna_instruments.positioners.ets import Ets2090
from vantenna_instruments.positioners.grbl import Grbl
from vantenna_instruments.positioners.manual import Ask, Manual, ask_terminal
from vantenna_instruments.positioners.rotctld import Rotctld
from vantenna_instruments.settings import Plan, PositionerSettings

__all__ = ["POSITIONERS", "Ask", "Positioner", "ask_terminal", "make_positioner"]

_MOTORS: dict[str, type[Rotctld | Grbl | Ets2090]] = {
    "rotctld": Rotctld,
    "grbl": Grbl,
    "ets-2090": Ets2090,
}
POSITIONERS = (*_MOTORS, "manual")


def make_positioner(
    settings: PositionerSettings, plan: Plan, warn: Warn, ask: Ask = ask_terminal
) -> Positioner:
    """The driver for these settings, not yet connected."""
    if settings.driver == "manual":
        return Manual(settings, plan, warn, ask)
    if settings.driver not in _MOTORS:
        raise SettingsError(f"positioner.driver: use one of {', '.join(POSITIONERS)}.")
    return _MOTORS[settings.driver](settings, plan, warn)
