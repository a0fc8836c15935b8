"""Warnings about the description: what had to be assumed, and what no such antenna has."""

import math
from collections.abc import Iterator

from vantenna.core.experiment import Antenna
from vantenna.core.result import Estimate
from vantenna.core.solver_speed import slow_solver_warning
from vantenna.core.units import format_length
from vantenna.fitting.fit import Fit
from vantenna.models.assembly import Assembly
from vantenna.models.geometry import FEED_GAP, USUAL_RADIUS, WIDE_GAP

#: Wire radii in wavelengths for which the model is known to hold.
_RADII = (1e-6, 0.02)
#: Farads: more than any resistor has across it.
_MOST_CAPACITANCE = 5e-12
#: In wavelengths. Lower down, the ground changes the current by more than the model follows.
_LOWEST = 0.34
#: Degrees to which a protractor is taken to be read, where no tolerance is stated.
_PROTRACTOR = 1.0


def assumptions(assembly: Assembly) -> Iterator[str]:
    """What was assumed for want of a stated value, or of the solver."""
    if assembly.antenna.end_length is None:
        yield (
            "The end length was assumed to be a quarter wavelength at the frequency fitted. Z_C "
            "and the best resistor depend on it: give end_length if it is not."
        )
    if assembly.antenna.is_grounded:
        yield (
            "Iizuka and King's equations do not cover a V with its resistors to ground. Here α and "
            "Z_C only describe the current, for this height and soil: α includes the ground's "
            "loss, and Z_C follows mostly from the solver."
        )
    is_stated = assembly.antenna.soil or any(site.soil for site in assembly.ranges)
    if assembly.site().soil and not is_stated:
        yield "The soil was assumed to be average: 13, 5 mS/m. Give soil if it is not."
    if assembly.antenna.image_plane and assembly.ranges:
        yield (
            "The image plane was taken to be endless. Unless it reaches to the other antenna, its "
            "edge lowers the beam along the plane by up to 6 dB, and Δ and α come out wrong."
        )
    if assembly.solver_limit:
        yield (
            f"Eq. 2 was fitted without its correction term, so the intervals are wider. "
            f"{assembly.solver_limit}"
        )
    if assembly.corrected and assembly.antenna.wire_radius is None:
        yield (
            f"The wire's radius was assumed to be {USUAL_RADIUS} λ for the correction term, and "
            "the intervals allow for that. Give wire_radius for a firmer Z_C."
        )
    if assembly.corrected and (slow := slow_solver_warning()):
        yield slow


def contradicted_apex(antenna: Antenna, apex: Estimate) -> Iterator[str]:
    """A warning if the stated Δ and the fitted one differ by more than both allow."""
    if antenna.apex_angle is None or apex.value is None or apex.low is None or apex.high is None:
        return
    stated = math.degrees(antenna.apex_angle)
    tolerance = math.degrees(antenna.tolerances.get("apex_angle", math.radians(_PROTRACTOR)))
    own = apex.high - apex.value if stated > apex.value else apex.value - apex.low
    if abs(stated - apex.value) > math.hypot(tolerance, own):
        yield (
            f"The data give Δ = {apex.value:.1f}°, which contradicts the stated apex_angle of "
            f"{stated:.4g}° ± {tolerance:.2g}°. The fitted Δ is reported. Check the angle between "
            "the arms in their own plane, the slope, the feed gap and the distance."
        )


def wide_feed(fit: Fit) -> Iterator[str]:
    """A warning if the feed gap was not stated, and the data show a wide one."""
    wavenumber = fit.problem.datasets[0].antenna.currents(fit.values).arm.wavenumber
    if FEED_GAP in fit.problem.free and fit.values[FEED_GAP] * wavenumber > 2 * math.pi * WIDE_GAP:
        yield (
            f"The pattern fits a wide feed, with about {format_length(fit.values[FEED_GAP], 2)} "
            "between the arms, and was fitted so. Give feed_gap for a firmer Δ, and measure "
            "arm_length from where the arms, extended, would meet."
        )


def absurdities(assembly: Assembly) -> Iterator[str]:
    """Stated values that no such antenna or range has."""
    antenna, wavelength = assembly.antenna, assembly.wavelength

    def size(metres: float) -> str:
        return f"{format_length(metres)}, is {metres / wavelength:.2g} λ"

    if antenna.wire_radius and not _RADII[0] <= antenna.wire_radius / wavelength <= _RADII[1]:
        yield (
            f"The wire's radius, {size(antenna.wire_radius)}, which no wire antenna has. Check "
            "its unit."
        )
    if assembly.end_length > max(antenna.arm_length, wavelength):
        yield f"The end section, {size(assembly.end_length)}, and longer than the arm. Check both."
    if (farads := antenna.load_capacitance or 0.0) > _MOST_CAPACITANCE:
        yield f"No resistor has a capacitance of {farads * 1e12:.3g} pF. Check its unit."
    for site in assembly.ranges:
        if site.pivot and abs(site.pivot) > 2 * (antenna.arm_length + assembly.end_length):
            yield f"The pivot, {size(site.pivot)} from the apex, far outside the V. Check its unit."
        if site.height and not assembly.site().soil and site.height < _LOWEST * wavelength:
            yield (
                f"The height, {size(site.height)}: too low for this method, which is checked "
                "from 0.35 λ up. Δ may lie outside its interval. Raise the V, or give the soil."
            )
