"""Whether a frequency sweep can be gated in time, and what sweep could be."""

import math

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.units import SPEED_OF_LIGHT, format_frequency, format_length, two_figures

#: With fewer frequencies, the narrowest gate and one echo beside it fill the alias-free range.
_FEWEST_FREQUENCIES = 21
#: In steps. A frequency this far off the even grid turns the longest delay's phase by 4°.
_MAX_GRID_ERROR_STEPS = 0.01
#: Through the Kaiser window, two paths are resolved if they differ by this many times c/span.
_RESOLUTION_CELLS = 3.0
#: The least excess path of an echo, in metres: that of a wall 1.5 m behind an antenna.
_NEAREST_ECHO_M = 3.0
#: With no distance stated, the first echo's excess path, in wavelengths; a judgement.
NEAREST_ECHO_WAVELENGTHS = 11.0
#: The last strong echo's excess path is at least this many wavelengths; a judgement.
_LAST_ECHO_WAVELENGTHS = 40.0
#: It is also at least this many times the distance between the antennas; a judgement.
_LAST_ECHO_DISTANCES = 1.5


def rounded_frequency(hertz: float, up: bool) -> str:
    """A frequency as text, rounded up or down to two figures."""
    return format_frequency(two_figures(hertz, up))


def band_text(hertz: Floats) -> str:
    """As in "500 MHz to 700 MHz", or one frequency alone."""
    return " to ".join(map(format_frequency, np.unique([hertz.min(), hertz.max()])))


def gating_problems(frequencies: Floats, has_phase: bool, distance: float | None) -> list[str]:
    """Why a sweep (Hz) cannot be gated, a sentence for each reason; empty if it can.

    `distance` is that between the antennas in metres, if known.
    """
    hertz = np.unique(frequencies)
    problems = []
    if not has_phase:
        problems.append("There is no phase: a time gate needs S21 from a network analyser.")
    if not len(hertz):
        return [*problems, "No frequency is stated: a time gate needs a sweep at each angle."]
    span = float(hertz[-1] - hertz[0])
    wavelength = 2 * SPEED_OF_LIGHT / float(hertz[0] + hertz[-1])
    distance = distance if distance and math.isfinite(distance) else 0.0
    nearest_echo = max(_NEAREST_ECHO_M, distance or NEAREST_ECHO_WAVELENGTHS * wavelength)
    last_echo = max(_LAST_ECHO_WAVELENGTHS * wavelength, _LAST_ECHO_DISTANCES * distance)
    least_span = _RESOLUTION_CELLS * SPEED_OF_LIGHT / nearest_echo
    longest_step = min(
        SPEED_OF_LIGHT / last_echo, max(span, least_span) / (_FEWEST_FREQUENCIES - 1)
    )
    step = span / max(len(hertz) - 1, 1)

    faults = []
    if len(hertz) == 1:
        faults.append("There is only one frequency.")
    elif span < least_span:
        faults.append(
            f"The span of {format_frequency(span)} is too narrow: it parts only echoes that "
            f"travel {format_length(_RESOLUTION_CELLS * SPEED_OF_LIGHT / span)} further than the "
            "direct path."
        )
    grid_error = np.abs(hertz - np.linspace(hertz[0], hertz[-1], len(hertz))).max()
    if grid_error > _MAX_GRID_ERROR_STEPS * step:
        faults.append("The frequency steps are uneven.")
    elif step > longest_step * (1 + 1e-9):
        faults.append(
            f"The step of {format_frequency(step)} is too coarse: echoes fold onto the direct "
            f"path after {format_length(SPEED_OF_LIGHT / step)}."
        )
    if faults:
        faults[-1] += (
            f" Sweep at least {rounded_frequency(least_span, up=True)}, in even steps of at most "
            f"{rounded_frequency(longest_step, up=False)}."
        )
    return problems + faults
