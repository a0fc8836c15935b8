"""The observable of a turntable: the field against angle."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from vantenna.core.arm import Arm
from vantenna.core.arrays import Complexes, Floats, wrap
from vantenna.core.parameter import ALPHA, APEX, BORESIGHT, ZC, Parameter, Unknown, Values, numbered
from vantenna.core.range import Range
from vantenna.models.angle_scan import scan_angles
from vantenna.models.geometry import ARM_LENGTH
from vantenna.models.radiation import Sight, Signal, radiated, reference_response, sinusoids
from vantenna.models.readings import Readings
from vantenna.models.seams import Currents, Survey
from vantenna.models.wires import elements

_BORESIGHT = Parameter(BORESIGHT, "Boresight", "°", "Boresight", possible=(-720, 720),
                       useless_width=30, linear_up_to=2.5)  # fmt: skip
DISTANCE = Parameter(
    "distance_m", "Distance", "m", "Distance", possible=(1e-3, 1e9), useless_ratio=6
)
PIVOT = Parameter("pivot_m", "Pivot, ahead of the apex", "m", "Pivot", possible=(-1e5, 1e5),
                  useless_width=1.5, relative_to=ARM_LENGTH)  # fmt: skip
ELEVATION = Parameter("elevation_deg", "Elevation of the cut", "°", "Elevation", (0, 70), (-85, 85),
                      useless_width=40)  # fmt: skip
_BEAMWIDTH = Parameter("beamwidth_deg", bounds=(0, 720))
#: The beamwidth of the evenly lit aperture that acts like the other antenna, over the stated one.
_BEAM_FACTOR = Parameter("beam_factor", bounds=(0.7, 1.4))
#: The turntable's axis from the pivot, in radians of free space: along boresight, and to its left.
AXIS_AHEAD = Parameter("axis_ahead_rad", bounds=(-400, 400))
AXIS_ASIDE = Parameter("axis_aside_rad", bounds=(-400, 400))
PARAMETERS = (_BORESIGHT, DISTANCE, PIVOT, ELEVATION)

#: Radians that the V subtends where a horn of 20° lights its tips 0.5 dB less than its middle.
FILLS_BEAM = 0.14
#: The standard deviation of that factor: a judgement, from how data sheets round a beamwidth.
_BEAM_FACTOR_SPREAD = 0.05
#: As a share of the whole arm: about where a V balances.
_USUAL_PIVOT = 0.3
#: The same for the furthest that a fitted pivot goes.
_PIVOT_BOUNDS = (-0.5, 1.0)
#: In whole arms: the nearest distance that clears the tips, and one beyond any V's far field.
_DISTANCE_BOUNDS = (1.2, 2000.0)
#: Close by, the true Δ lies up to this many lobes from the one that the far field suggests.
_NEAR_APEX_LOBES = np.linspace(-1, 2, 13)
#: Half as much again as the smooth residual of the closed form on any true V in NEC-2.
_POOR_RESIDUAL = 0.045
#: However small the antenna, its mount and cable ripple the pattern this many times in a turn.
_FEWEST_HARMONICS = 16
#: Radians of pattern in which any V-antenna shows lobes.
_LOBES_WITHIN = 2.5
#: Shares of the angles seen: a scan counts as whole from the first,
_WHOLE_FROM = 0.8
#: draws a warning below the second,
_PARTIAL_BELOW = 0.6
#: and below the third can be mimicked by some extreme reflection.
_NARROW_BELOW = 0.25
#: Radians from boresight at which the lobes of the returning wave begin.
_REAR_FROM = math.radians(100)
#: Rear lobes are lost if they stand under this factor above the floor.
_CLEAR_OF_FLOOR = 2.0
#: A floor under this share of the peak hides no lobe that matters.
_HARMLESS_FLOOR = 0.01


def pattern_grid(arm: Arm) -> Floats:
    """Whole degrees or parts of them, in radians: at least six to the field's finest ripple."""
    ripples = arm.wavenumber * (arm.length + arm.end_length) + 10
    return np.linspace(-math.pi, math.pi, 360 * min(math.ceil(ripples / 60), 20) + 1)


def far_field_distance(currents: Currents) -> float:
    """2D²/λ, in metres."""
    return currents.wires.size**2 * currents.arm.wavenumber / math.pi


def _wavelengths(currents: Currents) -> float:
    """The whole arm, end section included."""
    return currents.arm.wavenumber * currents.wires.length / (2 * math.pi)


def _foreshortened(currents: Currents, elevation: float) -> Arm:
    """The level arm that has the same radiation integral in a cut at this elevation, in radians."""
    arm, (x, y, z) = currents.arm, np.divide(currents.wires.tip, math.hypot(*currents.wires.tip))
    k = arm.wavenumber * math.cos(elevation) * math.hypot(x, y)
    beta = arm.beta - arm.wavenumber * math.sin(elevation) * z
    return replace(arm, wavenumber=k, velocity_factor=k / beta)


def _from_above(apex: float, cosine: float) -> float:
    """The degrees between the arms seen from above, given Δ and the cosine of the slope."""
    half = math.radians(apex) / 2
    return 2 * math.degrees(math.atan2(math.sin(half), math.cos(half) * cosine))


def _off_axis(signal: Signal, offset: complex, distance: float) -> Signal:
    """A field about the pivot, as received when the turntable's axis is `offset` from there.

    The offset is ahead + j left. It and the distance are in radians of free space.
    """

    def received(psi: Floats) -> Complexes:
        along = offset * np.exp(-1j * psi)
        if math.isinf(distance):
            return signal(psi) * np.exp(-1j * along.real)
        # The path from the pivot to the other antenna, over the one from the axis.
        path = 1 + along / distance
        return signal(psi + np.angle(path)) * np.exp(-1j * distance * (abs(path) - 1)) / abs(path)

    return received if offset else signal


@lru_cache(maxsize=48)
def _at_angles(signal: Signal, angles: bytes) -> Complexes:
    return signal(np.frombuffer(angles))


@lru_cache(maxsize=8)
def _field(currents: Currents, sight: Sight, offset: complex) -> Signal:
    """Kept, with what it has given: most unknowns of a range leave it as it is."""
    k = currents.arm.wavenumber
    pieces = elements(currents.wires, k)
    signal = _off_axis(
        radiated(pieces, currents.along(pieces.z), k, sight), offset, k * sight.distance
    )
    return lambda psi: _at_angles(signal, np.asarray(psi, dtype=float).tobytes())


@dataclass(frozen=True)
class Turntable:
    """The first, second, … pattern of a fit. Patterns on one range share a `range_number`."""

    number: int
    range: Range
    range_number: int
    #: The whole arm as stated, end section included, in metres.
    reach: float = field(compare=False)
    #: One arm stands over a metal plane, which doubles the gain and needs no balun.
    has_image_plane: bool = False

    @cached_property
    def boresight(self) -> str:
        return numbered(BORESIGHT, self.number)

    def name(self, parameter: Parameter) -> str:
        """What one of the range's parameters is called in this fit."""
        return numbered(parameter.name, self.range_number)

    def distance(self) -> Unknown:
        """Held as stated; or else free, from the far field."""
        low, high = (arms * self.reach for arms in _DISTANCE_BOUNDS)
        value = self.range.near or high
        bounds = min(low, value), max(high, value)
        distance = DISTANCE.unknown(value, not self.range.near, bounds, self.range_number)
        return distance.stated("distance", self.range.tolerances.get("distance"))

    def pivot(self) -> Unknown:
        """Held as stated; or else free, from about where the V would balance."""
        stated = self.range.pivot
        value = _USUAL_PIVOT * self.reach if stated is None else stated
        low, high = (share * self.reach for share in _PIVOT_BOUNDS)
        bounds = min(low, value), max(high, value)
        pivot = PIVOT.unknown(value, stated is None, bounds, self.range_number)
        return pivot.stated("pivot", self.range.tolerances.get("pivot"))

    def unknowns(self) -> Sequence[Unknown]:
        stated, number = self.range, self.range_number
        unknowns = [_BORESIGHT.unknown(0.0, number=self.number)]
        if stated.near:
            unknowns.append(self.distance())
        if stated.near or stated.pivot is not None:
            unknowns.append(self.pivot())
        if stated.elevation is not None:
            elevation = ELEVATION.unknown(math.degrees(stated.elevation), False, (-85, 85), number)
            tolerance = math.degrees(stated.tolerances.get("elevation", 0.0))
            unknowns.append(elevation.stated("elevation", tolerance))
        if stated.beamwidth:
            beamwidth = _BEAMWIDTH.unknown(math.degrees(stated.beamwidth), False, number=number)
            tolerance = math.degrees(stated.tolerances.get("beamwidth", 0.0))
            factor = _BEAM_FACTOR.unknown(1.0, not stated.far, number=number)
            unknowns.append(beamwidth.stated("beamwidth", tolerance))
            unknowns.append(replace(factor, prior=_BEAM_FACTOR_SPREAD))
        return unknowns

    @cached_property
    def sight_names(self) -> list[str]:
        """Those of the unknowns that place the other antenna."""
        return [
            self.name(parameter)
            for parameter in (DISTANCE, PIVOT, ELEVATION, _BEAMWIDTH, _BEAM_FACTOR)
        ]

    def sight(self, currents: Currents, values: Values) -> Sight:
        distance, pivot, elevation, beamwidth, factor = self.sight_names
        return Sight(
            values.get(distance, math.inf),
            values.get(pivot, 0.0),
            math.radians(values.get(elevation, 0.0)),
            currents.wires.height,
            math.radians(values.get(beamwidth, 0.0) * values.get(factor, 1.0)),
            currents.wires.soil,
        )

    def _offset(self, values: Values) -> complex:
        ahead, aside = (values.get(name, 0.0) for name in self._offset_names)
        return complex(ahead, aside)

    @cached_property
    def _offset_names(self) -> list[str]:
        return [numbered(one.name, self.number) for one in (AXIS_AHEAD, AXIS_ASIDE)]

    def signal(self, currents: Currents, values: Values) -> Signal:
        return _field(currents, self.sight(currents, values), self._offset(values))

    def placed(self, signal: Signal, currents: Currents, values: Values) -> Signal:
        """Any other field about the pivot, as it is received from this turntable."""
        distance = currents.arm.wavenumber * self.sight(currents, values).distance
        return _off_axis(signal, self._offset(values), distance)

    def far_field_gain(self, currents: Currents, values: Values) -> float:
        """The whole V's peak far field, on the scale of `signal` read against a reference antenna.

        The reference is taken to have stood on the turntable's axis.
        """
        sight = self.sight(currents, values)
        far = _field(currents, replace(sight, distance=math.inf), 0j)
        peak = float(np.abs(far(self.grid(currents))).max())
        if sight.distance < math.inf:
            peak *= reference_response(currents.arm.wavenumber, sight)
        return peak / math.sqrt(2) if self.has_image_plane else peak

    def argument(self, x: Floats, values: Values) -> Floats:
        return x - math.radians(values[self.boresight])

    def grid(self, currents: Currents) -> Floats:
        return pattern_grid(currents.arm)

    def smooth_shapes(self, currents: Currents, argument: Floats) -> Sequence[Floats]:
        """Even and odd about boresight: the antenna's own error is even, and a room's is both."""
        count = max(math.ceil(currents.arm.wavenumber * currents.wires.size) + 2, _FEWEST_HARMONICS)
        even, odd = sinusoids(argument, count, True), sinusoids(argument, count, False)[:, 1:]
        return even * math.sqrt(2 / count), odd * math.sqrt(2 / count)

    def locate(
        self, currents: Currents, readings: Readings, unknowns: Mapping[str, Unknown], count: int
    ) -> list[Values]:
        apex = unknowns[APEX]
        sight = self.sight(currents, {name: unknown.value for name, unknown in unknowns.items()})
        arm, cosine = _foreshortened(currents, sight.elevation), math.cos(currents.wires.slope)
        value, low, high = (_from_above(x, cosine) for x in (apex.value, apex.low, apex.high))
        seen = replace(apex, value=value, low=low, high=high)
        found = scan_angles(arm, readings, seen, unknowns[self.boresight], count)
        found = [(_from_above(angle, 1 / cosine), turn) for angle, turn in found]
        if sight.distance < math.inf and apex.vary:
            # The scan knows only the far field. It finds the boresight, but may miss Δ by a lobe.
            lobe = math.degrees(1 / _wavelengths(currents))
            found += [
                (found[0][0] + lobe * step, found[0][1]) for step in _NEAR_APEX_LOBES.tolist()
            ]
        return [{APEX: angle, self.boresight: turn} for angle, turn in found]

    def survey(
        self, currents: Currents, readings: Readings, values: Values, floor: float
    ) -> Survey:
        psi = np.abs(wrap(self.argument(readings.x, values)))
        # One side of a symmetric pattern tells as much as both.
        gaps = np.diff(np.concatenate([[0.0], np.sort(psi), [math.pi]]))
        seen = 1 - float(gaps[gaps > 2 * readings.step].sum()) / math.pi
        signal = self.signal(currents, values)
        level = np.abs(signal(psi))
        if readings.clipped.any():
            floor = max(floor, float(readings.amplitude.min()))
        rear = level[psi > _REAR_FROM] / level.max()
        drowned = len(rear) and floor > max(_HARMLESS_FLOOR, rear.max() / _CLEAR_OF_FLOOR)

        remedy, warnings, lost = "", [], []
        if drowned:
            remedy = "Lift the rear lobes above the noise floor with more power or averaging"
            warnings.append(
                f"The rear lobes of {readings.name} are below the noise floor, and Z_C is read "
                "mostly from them. Raise the power or average more, or scan the current."
            )
        way = "from the plane in front to the plane behind"
        way = way if self.has_image_plane else "all the way round"
        if seen < _WHOLE_FROM:
            remedy = f"Measure the pattern {way}, rear lobes included"
        if seen < _PARTIAL_BELOW:
            warnings.append(
                f"Only {math.degrees(readings.span):.0f}° of {readings.name} was measured. Measure "
                f"{way}: Z_C and α show in the side and rear lobes."
            )
        if seen < _NARROW_BELOW:
            peak = np.abs(signal(self.grid(currents))).max()
            holds_main_lobe = level.max() > peak / math.sqrt(2)
            lost = [ZC] if holds_main_lobe else [ZC, ALPHA, APEX, self.boresight]
        return Survey(
            lobe_width=1 / max(_wavelengths(currents), 0.5),
            poor_residual=_POOR_RESIDUAL,
            must_show_lobes=readings.span > _LOBES_WITHIN,
            remedy=remedy,
            warnings=tuple(warnings),
            too_narrow_for=tuple(lost),
        )
