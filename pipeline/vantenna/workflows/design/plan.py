"""From a frequency, an arm and a wire to the whole antenna and what it should do."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vantenna.core.arm import Arm
from vantenna.core.arrays import DB_PER_NEPER, Floats, to_db
from vantenna.core.errors import InputError
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.models.full_wave import matching
from vantenna.models.full_wave.solver import Solved, solve
from vantenna.theory.apex import optimum_apex_angle
from vantenna.theory.current import loaded
from vantenna.theory.field import v_field
from vantenna.theory.impedance import best_load, nearest_e24
from vantenna.workflows.design.band import Band, Progress, solve_band
from vantenna.workflows.design.deck import deck_warnings
from vantenna.workflows.design.dimensions import Dimensions, check_lengths
from vantenna.workflows.design.expected import expected_alpha, expected_zc

ANGLE_DEG = np.linspace(-180, 180, 1441)
#: Judgements, in dB/λ and ohms: more than these comes from a slip in a unit.
_MOST_ALPHA = 20.0
_MOST_LOAD = 1e9


@dataclass(frozen=True)
class Design:
    """An antenna, and the current expected on it."""

    dimensions: Dimensions
    #: The effective Z_C expected, and the resistor with the least backward wave, in ohms.
    zc: complex
    starting_load: float
    #: Eq. 2's current with that Z_C and the antenna's own resistor.
    arm: Arm
    #: None where Eq. 2 must serve: beyond the solver's limits, or with a stated attenuation.
    solved: Solved | None
    band: Band | None
    warnings: tuple[str, ...]

    @cached_property
    def pattern_db(self) -> Floats:
        """The level at each of `ANGLE_DEG` from boresight, below the peak."""
        v, psi = self.dimensions, np.radians(ANGLE_DEG)
        if self.solved is None:
            level = to_db(v_field(self.arm, v.apex_angle, psi))
        else:
            level = to_db(self.solved.field(v.load, psi))
        return level - level.max()


def design_antenna(
    frequency: float,
    arm_length: float,
    wire_radius: float,
    *,
    end_length: float | None = None,
    apex_angle: float | None = None,
    feed_gap: float | None = None,
    slope: float | None = None,
    tolerances: Mapping[str, float] | None = None,
    load: complex | None = None,
    attenuation: float | None = None,
    band: tuple[float, float] | None = None,
    progress: Progress = lambda _: None,
) -> Design:
    """Complete a design. Hz, metres, radians, ohms and Np/m.

    What is left out becomes a quarter-wave end section, Eq. 13's apex angle, the E24 value
    nearest the best resistor for the frequency or the band, and lossless wire.
    """
    if not 0 < frequency < math.inf:
        raise InputError(f"The frequency must be positive, not {frequency:g} Hz.")
    wavelength = SPEED_OF_LIGHT / frequency
    end_length = wavelength / 4 if end_length is None else end_length
    v = Dimensions(frequency, arm_length, end_length, wire_radius, apex_angle=0.0, load=0j)
    v = replace(v, feed_gap=feed_gap, slope=slope or 0.0, tolerances=tolerances or {})
    warnings = check_lengths(v)

    if apex_angle is None:
        apex_angle = optimum_apex_angle(arm_length / wavelength)
    if not 0 < apex_angle <= math.pi * (1 + 1e-12):
        raise InputError(
            "The apex angle is the full angle between the arms: give more than 0° and at most "
            f"180°, not {math.degrees(apex_angle):.5g}°."
        )
    zc = expected_zc(wire_radius / wavelength)
    lossless = attenuation is None
    if band and not lossless:
        raise InputError("--band solves lossless wire, and cannot use --alpha. Leave one out.")
    per_wavelength = DB_PER_NEPER * wavelength
    if attenuation is None:
        attenuation = expected_alpha(arm_length / wavelength, zc) / per_wavelength
    if not 0 <= attenuation * per_wavelength <= _MOST_ALPHA:
        raise InputError(
            f"An alpha of {attenuation * per_wavelength:.4g} dB/λ is not that of a wire antenna: "
            f"give 0 to {_MOST_ALPHA:g} dB/λ."
        )
    arm = Arm(2 * math.pi / wavelength, arm_length, end_length, attenuation)
    if load is not None and not (load.real >= 0 and abs(load) <= _MOST_LOAD):
        raise InputError(f"The load must be from 0 to {_MOST_LOAD:g} ohm.")
    v = replace(v, apex_angle=apex_angle)
    warnings += deck_warnings(v)

    swept = solve_band(v, band, progress) if band else None
    try:
        solved = solve(v.wires, frequency)
        starting_load = matching.best_load([solved])
    except InputError as limit:
        warnings.append(f"{limit} These figures are from Eq. 2: run the deck to check them.")
        solved, starting_load = None, best_load(arm.end_phase, zc)
    if load is None:
        load = nearest_e24(swept.best_load if swept else starting_load)
    v = replace(v, load=complex(load))
    warnings += swept.warnings if swept else ()
    solved = solved if lossless else None
    if solved is None and (feed_gap or slope):
        warnings.append(
            "Eq. 2's figures are for a level V with a point feed; the deck has its shape."
        )
    return Design(v, zc, starting_load, loaded(arm, zc, v.load), solved, swept, tuple(warnings))
