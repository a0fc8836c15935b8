"""Stated values that no such antenna or range has."""

from collections.abc import Iterator

from vantenna.core.experiment import Antenna
from vantenna.core.units import format_length
from vantenna.fitting.solution import Solution

#: Wire radii in wavelengths for which the model is known to hold.
_RADII = (1e-6, 0.02)
#: Farads: more than any resistor has across it.
_MOST_CAPACITANCE = 5e-12
#: In wavelengths. Lower down, the ground changes the current by more than the model follows.
_LOWEST = 0.34


def wire_radius(antenna: Antenna, solution: Solution) -> float | None:
    """In wavelengths; None if it is unstated or absurd."""
    radius = (antenna.wire_radius or 0.0) / solution.problem.wavelength
    return radius if _RADII[0] <= radius <= _RADII[1] else None


def absurdities(antenna: Antenna, solution: Solution) -> Iterator[str]:
    """Warnings of stated values that no such antenna or range has."""
    wavelength = solution.problem.wavelength

    def size(metres: float) -> str:
        return f"{format_length(metres)}, is {metres / wavelength:.2g} λ"

    if antenna.wire_radius and not wire_radius(antenna, solution):
        yield (
            f"The wire's radius, {size(antenna.wire_radius)}, which no wire antenna has. Check "
            "its unit."
        )
    if (antenna.end_length or 0.0) > max(antenna.arm_length, wavelength):
        yield (
            f"The end section, {size(antenna.end_length or 0.0)}, and longer than the arm. "
            "Check both."
        )
    if (farads := antenna.load_capacitance or 0.0) > _MOST_CAPACITANCE:
        yield f"No resistor has a capacitance of {farads * 1e12:.3g} pF. Check its unit."
    for table in solution.problem.patterns.values():
        stated = table.range
        if abs(stated.pivot or 0.0) > 2 * table.reach:
            yield (
                f"The pivot, {size(stated.pivot or 0.0)} from the apex, far outside the V. Check "
                "its unit."
            )
        if stated.height and stated.height < _LOWEST * wavelength:
            yield (
                f"The height, {size(stated.height)}: too low for this method, which is checked "
                "from 0.35 λ up. Δ may lie outside its interval. Raise the V."
            )
