"""Whether a frequency sweep can be gated in time, and what sweep could be."""

import math

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.units import SPEED_OF_LIGHT, format_frequency, format_length, two_figures

#: With fewer, the narrowest gate and one echo beside it fill all the delays that there are.
_FEWEST = 21
#: A frequency this many steps off the even grid turns the longest delay's phase by 4°.
_UNEVEN = 0.01
#: Through the window, two paths part when they differ by this many times c over the span.
_PARTED = 3.0
#: A wall 1.5 m behind an antenna adds this many metres to the path.
_NEAR_WALL = 3.0
#: With no distance stated, a room is taken to add from 11 to 40 wavelengths to the path.
NEAREST_ECHO, _LAST_ECHO = 11.0, 40.0
#: With one, strong echoes are taken to add up to this many times the distance.
_LAST_ECHO_DISTANCES = 1.5


def rounded_frequency(hertz: float, up: bool) -> str:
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
    nearest = max(_NEAR_WALL, distance or NEAREST_ECHO * wavelength)
    last = max(_LAST_ECHO * wavelength, _LAST_ECHO_DISTANCES * distance)
    least_span = _PARTED * SPEED_OF_LIGHT / nearest
    longest_step = min(SPEED_OF_LIGHT / last, max(span, least_span) / (_FEWEST - 1))
    step = span / max(len(hertz) - 1, 1)

    faults = []
    if len(hertz) == 1:
        faults.append("There is only one frequency.")
    elif span < least_span:
        faults.append(
            f"The span of {format_frequency(span)} is too narrow: it parts only echoes that "
            f"travel {format_length(_PARTED * SPEED_OF_LIGHT / span)} further than the direct path."
        )
    if np.abs(hertz - np.linspace(hertz[0], hertz[-1], len(hertz))).max() > _UNEVEN * step:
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
