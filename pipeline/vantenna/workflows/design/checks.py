"""Dimensions that cannot be designed for, and those that need a caution."""

import math

from vantenna.core.errors import InputError
from vantenna.core.units import format_frequency, format_length
from vantenna.workflows.design.dimensions import Dimensions

# In wavelengths, with the reason for each pair of limits.
_LIMITS = {
    "arm length": (0.5, 100.0, "A traveling-wave arm is usually 1 to 10 λ long"),
    "end length": (0.02, 5.0, "The resistor usually sits 0.25 λ from the tip"),
    "wire radius": (1e-9, 0.03, "The theory is for thin wire"),
}
_SLACK = 1.01


def check_length(name: str, metres: float, wavelength: float, frequency: float) -> None:
    """Refuse an arm length, end length or wire radius that the theory does not cover."""
    low, high, reason = _LIMITS[name]
    if not low / _SLACK <= metres / wavelength <= high * _SLACK:
        raise InputError(
            f"The {name}, {format_length(metres)}, is {metres / wavelength:.3g} λ at "
            f"{format_frequency(frequency)}. {reason}: give {low:g} to {high:g} λ "
            f"({format_length(low * wavelength)} to {format_length(high * wavelength)}), "
            "or check the units."
        )


def check_resistor_position(end_wavelengths: float) -> None:
    """Refuse a resistor at a null of the current, where no value of it does anything."""
    if abs(math.sin(2 * math.pi * end_wavelengths)) < 0.1:
        raise InputError(
            f"An end length of {end_wavelengths:.3g} λ puts the resistor at a null of the "
            "current, where it absorbs nothing. Use an odd number of quarter wavelengths."
        )


def cautions(v: Dimensions) -> list[str]:
    """Why this antenna will work badly."""
    end = v.end_length / v.wavelength
    if abs(math.sin(2 * math.pi * end)) >= 0.8:
        return []
    return [
        f"An end length of {end:.3g} λ is far from an odd number of quarter wavelengths: "
        "no resistor will give a good traveling wave."
    ]
