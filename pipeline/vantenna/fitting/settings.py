"""The user's say over the unknowns: fix, bounds and free."""

from dataclasses import replace

from vantenna.core.errors import InputError, suggestion
from vantenna.core.experiment import FitSettings
from vantenna.core.parameter import Unknown
from vantenna.models.geometry import ARM_LENGTH
from vantenna.models.registry import DECLARED, declared
from vantenna.models.traveling_wave import VELOCITY

#: Held at the stated value unless the user frees them, or the data call for it.
FREEABLE = (ARM_LENGTH, VELOCITY)


def check_settings(settings: FitSettings) -> None:
    """Refuse unknown names and impossible values among those fixed, bounded or freed."""
    for name in settings.free:
        if name not in FREEABLE:
            raise InputError(f"free: cannot free '{name}'. {suggestion(name, FREEABLE)}")
    asked = [("fix", name, (value,)) for name, value in settings.fix.items()]
    for key, name, values in [*asked, *(("bounds", *item) for item in settings.bounds.items())]:
        parameter = declared(name)
        if parameter is None or parameter.possible is None:
            known = [one.name for one in DECLARED.values() if one.possible]
            raise InputError(f"{key}: no parameter is named '{name}'. {suggestion(name, known)}")
        least, most = parameter.possible
        if not (max(values) >= least and min(values) <= most):
            raise InputError(f"{key}: {name} must lie between {least:g} and {most:g}.")
        if key == "bounds" and not values[0] < values[-1]:
            raise InputError(f"bounds: the lower bound of {name} must be below the upper one.")
    for name in settings.fix:
        if name in settings.bounds or name in settings.free:
            raise InputError(f"{name} is both fixed and bounded or freed. Keep one of the two.")


def as_asked(unknown: Unknown, settings: FitSettings) -> Unknown:
    """An unknown after the user's fix, bounds and free. Bounding a parameter frees it."""
    name, possible = unknown.name, unknown.parameter.possible
    if name in settings.fix:
        return replace(unknown, value=settings.fix[name], vary=False, assumed=False)
    if name in settings.bounds and possible:
        low = max(settings.bounds[name][0], possible[0])
        high = min(settings.bounds[name][1], possible[1])
        value = min(max(unknown.value, low), high)
        return replace(unknown, value=value, low=low, high=high, vary=low < high)
    return replace(unknown, vary=True) if name in settings.free else unknown
