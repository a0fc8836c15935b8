"""The observable of a turntable: the field against angle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import ClassVar

import numpy as np

from vantenna.core.arm import Arm
from vantenna.core.arrays import Complexes, Floats, wrap
from vantenna.core.parameter import APEX, BORESIGHT, Parameter, Unknown, Values, numbered
from vantenna.core.range import Range
from vantenna.models.closed_form import ArmCurrents, ClosedForm
from vantenna.models.geometry import ARM_LENGTH, apex_unknown, electrical_length
from vantenna.models.radiation import Sight, radiated
from vantenna.models.seams import AntennaModel, Currents, ScanRules, Signal, Slopes, Tolerance
from vantenna.theory.field import field_waves, v_field
from vantenna.theory.slopes import arm_field_slopes

_BORESIGHT = Parameter(
    BORESIGHT,
    "Boresight",
    "°",
    "Boresight",
    possible=(-720, 720),
    useless_width=30,
    linear_up_to=2.5,
)
DISTANCE = Parameter(
    "distance_m", "Distance", "m", "Distance", possible=(1e-3, 1e9), useless_ratio=6
)
PIVOT = Parameter("pivot_m", "Pivot, ahead of the apex", "m", "Pivot", possible=(-1e5, 1e5),
                  useless_width=1.5, relative_to=ARM_LENGTH)  # fmt: skip
ELEVATION = Parameter("elevation_deg", "Elevation of the cut", "°", "Elevation", (0, 70), (-85, 85),
                      useless_width=40)  # fmt: skip
#: Takes up the model's own error, which a fitted pivot would otherwise absorb at Δ's cost.
_BEND = Parameter("bend_dioptre")
PARAMETERS = (_BORESIGHT, DISTANCE, PIVOT, ELEVATION)
_DEGREE = math.pi / 180
#: As parts of the whole arm: about where a V balances, and the furthest that a fitted pivot goes.
_USUAL_PIVOT, _PIVOT_BOUNDS = 0.3, (-0.5, 1.0)


def pattern_grid(currents: Currents) -> Floats:
    """Whole degrees or parts of them, at least six to the finest ripple of the field."""
    ripples = currents.wavenumber * currents.knots[1] + 10
    return np.linspace(-math.pi, math.pi, 360 * min(math.ceil(ripples / 60), 20) + 1)


def textbook_distance(reach: float, apex_angle_deg: float, wavelength: float) -> float:
    """2D²/λ, D being the largest dimension of a V whose whole arms are `reach` long."""
    return 2 * (reach * max(2 * math.sin(apex_angle_deg * _DEGREE / 2), 1.0)) ** 2 / wavelength


def foreshortened(arm: Arm, elevation: float) -> Arm:
    """The same current with k cos ε in the radiation integral, as a cut at elevation ε sees it."""
    if not elevation:
        return arm
    cosine = math.cos(elevation)
    return replace(
        arm, wavenumber=arm.wavenumber * cosine, velocity_factor=arm.velocity_factor * cosine
    )


@lru_cache(maxsize=16)
def _far_field(currents: ArmCurrents, elevation: float, angles: bytes) -> Complexes:
    """Kept, since most slopes of a range effect leave the antenna as it is."""
    arm = foreshortened(currents.arm, elevation)
    return v_field(arm, currents.apex_angle, np.frombuffer(angles)) / math.cos(elevation)


@dataclass(frozen=True)
class Turntable:
    """The first, second, … pattern of a fit. Patterns on one range share a `range_number`."""

    rules: ClassVar[ScanRules] = ScanRules(
        fewest_points=10,
        uses_phase=False,  # it depends on where the antenna sits on the turntable
        has_sides=True,
        has_nulls=True,
        plain_residual=0.04,
        poor_residual=0.045,
        noisiest=0.13,
        detail="lobes",
        whole_scan="Measure the pattern all the way round, rear lobes included",
        partial_scan="Only {span:.0f}° of {name} was measured. Measure all the way round: Z_C and "
        "α show in the side and rear lobes.",
    )

    number: int
    wavelength: float
    range: Range
    range_number: int
    #: The whole arm, end section included, in metres.
    reach: float
    #: The most that the antenna model's own error looks like, in one over metres of distance.
    curvature: float = 0.0

    @cached_property
    def turn(self) -> str:
        return numbered(BORESIGHT, self.number)

    def name(self, parameter: Parameter) -> str:
        """What one of the range's parameters is called in this fit."""
        return numbered(parameter.name, self.range_number)

    def pivot(self, doubted: bool = False) -> Unknown:
        """As stated; or else free, from about where the V would balance."""
        stated = self.range.pivot
        value = _USUAL_PIVOT * self.reach if stated is None else stated
        bounds = _PIVOT_BOUNDS[0] * self.reach, _PIVOT_BOUNDS[1] * self.reach
        return PIVOT.unknown(value, doubted or stated is None, bounds, self.range_number)

    def textbook_distance(self, apex_angle_deg: float) -> float:
        return textbook_distance(self.reach, apex_angle_deg, self.wavelength)

    def unknowns(self) -> Sequence[Unknown]:
        stated, number = self.range, self.range_number
        unknowns = [apex_unknown(), _BORESIGHT.unknown(0.0, number=self.number)]
        if near := stated.near:
            unknowns.append(DISTANCE.unknown(near, False, (near / 2, near * 2), number))
        if near and stated.pivot is None and self.curvature:
            unknowns.append(_BEND.unknown(0.0, True, (0.0, self.curvature), number))
        if near or stated.pivot is not None:
            unknowns.append(self.pivot())
        if stated.elevation is not None:
            unknowns.append(ELEVATION.unknown(stated.elevation / _DEGREE, False, number=number))
        return unknowns

    def tolerances(self) -> Sequence[Tolerance]:
        units = {"distance": (DISTANCE, 1), "pivot": (PIVOT, 1), "elevation": (ELEVATION, _DEGREE)}
        return [
            Tolerance(key, self.name(parameter), self.range.tolerances.get(key, 0.0) / unit)
            for key, (parameter, unit) in units.items()
        ]

    def origin(self, values: Values) -> float:
        return values[self.turn] * _DEGREE

    def place(self, x: Floats, values: Values) -> Floats:
        return wrap(x - self.origin(values))

    def lobe_width(self, values: Values) -> float:
        return 1 / max(electrical_length(values, self.wavelength), 0.5)

    def seen_share(self, x: Floats, step: float, values: Values) -> float:
        """Of the angles from front to back, on either side."""
        ends = np.concatenate([[0.0], np.sort(np.abs(self.place(x, values))), [math.pi]])
        gaps = ends[1:] - ends[:-1]
        return 1 - float(gaps[gaps > 2 * step].sum()) / math.pi

    def ripple(self, x: Floats, values: Values) -> tuple[Floats, float]:
        return self.place(x, values), 2 * math.pi * electrical_length(values, self.wavelength)

    @cached_property
    def _sight_names(self) -> list[str]:
        return [self.name(parameter) for parameter in (DISTANCE, PIVOT, ELEVATION, _BEND)]

    def sight(self, values: Values) -> Sight:
        distance, pivot, elevation, bend = self._sight_names
        metres = values.get(distance, math.inf)
        metres = 1 / (1 / metres + values[bend]) if bend in values else metres
        lift = values.get(elevation, 0.0) * _DEGREE
        return Sight(metres, values.get(pivot, 0.0), lift, self.range.height)

    def signal(self, currents: Currents, values: Values) -> Signal:
        sight = self.sight(values)
        if not isinstance(currents, ArmCurrents) or sight.distance < math.inf:
            return radiated(currents.elements(), currents.wavenumber, sight)
        turn = -1j * currents.wavenumber * math.cos(sight.elevation) * sight.pivot

        def far(psi: Floats) -> Complexes:
            field = _far_field(currents, sight.elevation, np.asarray(psi, float).tobytes())
            return field * np.exp(turn * np.cos(psi))

        return far

    def _from_arms(self, x: Floats, values: Values) -> Floats:
        psi, half = x - self.origin(values), values[APEX] * _DEGREE / 2
        return np.concatenate([psi + half, psi - half])

    def slopes(self, antenna: AntennaModel, values: Values, x: Floats) -> Slopes | None:
        sight = self.sight(values)
        if not isinstance(antenna, ClosedForm) or sight.distance < math.inf:
            return None
        arm = antenna.arm(values)
        both = arm_field_slopes(foreshortened(arm, sight.elevation), self._from_arms(x, values))
        if sight.elevation:
            both /= math.cos(sight.elevation)
        one, other = both[:, : len(x)], both[:, len(x) :]
        rows = one - other
        slopes = antenna.slopes(arm, values, rows)
        slopes[APEX], slopes[self.turn] = (one[4] + other[4]) * (_DEGREE / 2), rows[4] * -_DEGREE
        return rows[0], slopes

    def waves(self, arm: Arm, values: Values, x: Floats) -> Complexes:
        lift = self.sight(values).elevation
        both = field_waves(foreshortened(arm, lift), self._from_arms(x, values))
        both /= math.cos(lift)
        return both[:, : len(x)] - both[:, len(x) :]

    def grid(self, currents: Currents) -> Floats:
        return pattern_grid(currents)
