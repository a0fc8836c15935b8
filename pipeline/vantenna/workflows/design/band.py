"""One antenna solved across a band, and the one resistor that serves it best."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.units import SPEED_OF_LIGHT, format_frequency
from vantenna.models.full_wave.matching import backward_wave, best_load
from vantenna.models.full_wave.solver import Solved, check, solve
from vantenna.workflows.design.dimensions import Dimensions

#: Told, in a few words, what is being done.
Progress = Callable[[str], None]

FEED_CAVEAT = (
    "Input impedance is that of a straight feed wire, λ/40 long by default. Another shape of "
    "feed can move it by 25 % or more. Gain leaves out the mismatch there."
)
#: The echo from the tips ripples every c/2L. So many frequencies draw one ripple.
_POINTS_PER_RIPPLE = 12
_MOST_POINTS = 201
#: The solver's mesh gives the gain up to this many times the frequency that it is cut for.
_MESH_REACH = 1.5
#: On a shorter arm, in wavelengths, the outgoing and returning waves cannot be told apart.
_SHORTEST_ARM = 0.5
#: Below this |sin kh_T| the resistor is so near a null of the current that over half the wave
#: returns whatever its value.
_LEAST_GRIP = 0.5


def has_waves(solved: Solved) -> bool:
    """Whether the arm is long enough for a backward wave to mean anything."""
    return solved.wires.arm_length >= _SHORTEST_ARM * SPEED_OF_LIGHT / solved.frequency


def _can_match(solved: Solved) -> bool:
    grip = abs(math.sin(solved.wires.end_phase(solved.wavenumber)))
    return has_waves(solved) and grip >= _LEAST_GRIP


@dataclass(frozen=True)
class Band:
    """The solutions, by rising frequency."""

    solved: tuple[Solved, ...]
    #: The resistor, with any ground rod, whose worst backward wave is least, in ohms.
    best_load: float
    warnings: tuple[str, ...]

    def rows(self, load: complex) -> list[dict[str, float | None]]:
        """The figures at each frequency, with this impedance in each arm."""
        return [
            {
                "frequency_hz": v.frequency,
                "gain_dbi": 10 * math.log10(v.gain(load)),
                "front_to_back_db": 10 * math.log10(v.gain(load) / v.gain(load, math.pi)),
                "backward_wave": backward_wave(v, load) if has_waves(v) else None,
                "input_resistance_ohm": v.input_impedance(load).real,
                "input_reactance_ohm": v.input_impedance(load).imag,
            }
            for v in self.solved
        ]


def solve_band(antenna: Dimensions, ends: tuple[float, float], progress: Progress) -> Band:
    """Solve from one frequency to a higher one, in hertz."""

    def meshed(frequency: float) -> Dimensions:
        """Over ground, one mesh and one table of the soil serve the whole band."""
        return replace(antenna, frequency=ends[1] / _MESH_REACH if antenna.height else frequency)

    for frequency in ends:
        try:
            check(meshed(frequency).wires, frequency)
        except InputError as limit:
            raise InputError(f"--band: {limit} Narrow the band, or check the units.") from None
    ripples = (ends[1] - ends[0]) * 2 * antenna.length / SPEED_OF_LIGHT
    # Steps in twenties put round frequencies in the table.
    steps = 20 * math.ceil(ripples * _POINTS_PER_RIPPLE / 20)
    count = min(steps + 1, _MOST_POINTS)
    solved: list[Solved] = []
    # From the top down, since the soil's table for the highest frequency holds those for the rest.
    for number, frequency in enumerate(np.linspace(*ends, count).tolist()[::-1], start=1):
        progress(f"Solving frequency {number} of {count}")
        solved.insert(0, solve(meshed(frequency).wires, frequency, meshed(frequency).frequency))
    matchable = list(filter(_can_match, solved))
    warnings = []
    if lost := [v.frequency for v in solved if not _can_match(v)]:
        first, last = (format_frequency(lost[i], 4) for i in (0, -1))
        warnings.append(
            f"No resistor gives a traveling wave at {len(lost)} of the band's {count} "
            f"frequencies, the lowest {first} and the highest {last}: the arm is under "
            f"{_SHORTEST_ARM} λ, or the resistor is near a null of the current."
            + (" The resistor is chosen for the others." if matchable else "")
        )
    return Band(tuple(solved), best_load(matchable or solved), tuple(warnings))
