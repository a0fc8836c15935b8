"""Positioners. No driver has been run on hardware; docs/instruments.md says what each has met."""

from vantenna_instruments.errors import SettingsError
from vantenna_instruments.instrument import Warn
from vantenna_instruments.operator import Operator
from vantenna_instruments.positioners.base import Positioner
from vantenna_instruments.positioners.ets import Ets2090
from vantenna_instruments.positioners.grbl import Grbl
from vantenna_instruments.positioners.manual import Manual
from vantenna_instruments.positioners.rotctld import Rotctld
from vantenna_instruments.settings import Plan, PositionerSettings

__all__ = ["POSITIONERS", "Positioner", "make_positioner"]

_DRIVERS: dict[str, type[Positioner]] = {
    "rotctld": Rotctld,
    "grbl": Grbl,
    "ets-2090": Ets2090,
    "manual": Manual,
}
POSITIONERS = tuple(_DRIVERS)


def make_positioner(
    settings: PositionerSettings, plan: Plan, warn: Warn, operator: Operator
) -> Positioner:
    """The driver for these settings, not yet connected."""
    if settings.driver not in _DRIVERS:
        raise SettingsError(f"positioner.driver: use one of {', '.join(POSITIONERS)}.")
    return _DRIVERS[settings.driver](settings, plan, warn, operator)
