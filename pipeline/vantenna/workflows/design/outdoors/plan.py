"""From a mast, two wires and the soil to the whole antenna and what it should do."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import minimize_scalar

from vantenna.core.errors import InputError
from vantenna.core.units import format_length
from vantenna.models.full_wave import matching
from vantenna.models.full_wave.sky import Beam, beam
from vantenna.models.full_wave.solver import Solved, solve
from vantenna.models.wires import STEEPEST_SLOPE
from vantenna.theory.impedance import LOADS, nearest_e24
from vantenna.workflows.design.band import Band, Progress, solve_band
from vantenna.workflows.design.deck import deck_warnings
from vantenna.workflows.design.dimensions import Dimensions, check_lengths

#: Degrees of Δ that are tried first: no lobe of the gain against Δ is narrower than their steps.
_APEX_ANGLES = np.geomspace(10, 170, 18)
#: Degrees to which the best is then found.
_APEX_TOLERANCE = 0.2


@dataclass(frozen=True)
class OutdoorDesign:
    """An antenna over ground, solved at its frequency and across any band."""

    dimensions: Dimensions
    solved: Solved
    band: Band | None
    #: The resistor with the least backward wave at the frequency, in ohms, beside these rods.
    starting_load: float
    #: The Δ of greatest gain, in radians.
    best_apex_angle: float
    warnings: tuple[str, ...]

    @cached_property
    def beam(self) -> Beam:
        return beam(self.solved, self.dimensions.termination)


def less_the_rod(ohms: float, v: Dimensions) -> float:
    """The resistor that makes up so many ohms with the ground rod."""
    return max(ohms - v.ground_resistance, LOADS[0])


def _best_apex_angle(v: Dimensions, load: complex | None, progress: Progress) -> float:
    """In radians. With no `load`, each angle has its own best resistor."""

    def loss(degrees: float) -> float:
        progress(f"Trying an apex angle of {degrees:.0f}°")
        solved = solve(replace(v, apex_angle=math.radians(degrees)).wires, v.frequency)
        ohms = matching.best_load([solved]) if load is None else load + v.ground_resistance
        return -beam(solved, ohms).gain

    def can_be_built(degrees: float) -> bool:
        trial = replace(v, apex_angle=math.radians(degrees))
        return abs(trial.wires.slope) <= STEEPEST_SLOPE and trial.wires.clearance > 0

    if not (angles := list(filter(can_be_built, _APEX_ANGLES.tolist()))):
        raise InputError(_too_steep(v))
    best = int(np.argmin([loss(degrees) for degrees in angles]))
    ends = angles[max(best - 1, 0)], angles[min(best + 1, len(angles) - 1)]
    found = minimize_scalar(loss, bounds=ends, options={"xatol": _APEX_TOLERANCE})
    return math.radians(round(found.x, 1))


def _too_steep(v: Dimensions) -> str:
    return (
        f"From a height of {format_length(v.height or 0.0)}, arms of {format_length(v.length)} "
        f"would reach the ground, or slope by more than {math.degrees(STEEPEST_SLOPE):.0f}°. Check "
        "--height, --tip-height or --slope, and the apex angle."
    )


def design_outdoors(
    v: Dimensions, load: complex | None, band: tuple[float, float] | None, progress: Progress
) -> OutdoorDesign:
    """Complete a design.

    Parameters
    ----------
    v
        The antenna. An apex angle of zero becomes that of the greatest gain at its frequency.
    load
        Each arm's resistor in ohms; None for the E24 value nearest the best.
    band
        Its ends, in hertz.
    progress
        Told of each solve, since the first ones over real soil take seconds.
    """
    warnings = check_lengths(v)
    if v.apex_angle and (abs(v.wires.slope) > STEEPEST_SLOPE or v.wires.clearance <= 0):
        raise InputError(_too_steep(v))
    best_apex = _best_apex_angle(v, load, progress)
    v = replace(v, apex_angle=v.apex_angle or best_apex)
    warnings += deck_warnings(v)
    solved = solve(v.wires, v.frequency)
    swept = solve_band(v, band, progress) if band else None
    best = matching.best_load([solved])
    if v.ground_resistance > best:
        warnings.append(
            f"The rods alone exceed the {best:.0f} Ω that the arms need. Add rods or radials."
        )
    if load is None:
        load = nearest_e24(less_the_rod(swept.best_load if swept else best, v))
    warnings += swept.warnings if swept else ()
    v = replace(v, load=complex(load))
    return OutdoorDesign(v, solved, swept, less_the_rod(best, v), best_apex, tuple(warnings))
