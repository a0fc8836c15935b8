"""The termination of an outdoor V: each resistor in series with a rod in the ground."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vantenna.core.parameter import ZC, Parameter, Unknown, Values, numbered
from vantenna.models.terminations import End, Resistor
from vantenna.models.wires import Wires
from vantenna.theory.bilinear import Bilinear

GROUND_RESISTANCE = "ground_resistance_ohm"
#: The resistor and the rod together.
TERMINATION = "termination_ohm"

_ROD = Parameter(
    GROUND_RESISTANCE, "Ground rod, each", "Ω", "Rod", (0, 3000), (0, 1e5), useless_width=400
)
_REACTANCE = Parameter("ground_reactance", bounds=(-600, 600))
#: What the resistor acts as, over its stated value.
_PART = Parameter("part_share", bounds=(0.02, 30))
#: The resistor's place on the post: −1 at its foot, 0 halfway up, where the rod's is, and 1 on top.
_PLACE = Parameter("resistor_place", bounds=(-1.2, 1.5))
PARAMETERS = (_ROD,)

#: Ohms: a rod of a metre or two in average soil. The fit starts there.
USUAL_ROD = 80.0
#: The standard deviation of the reactance of leads and rod, in ohms: 0.15 µH at 14 MHz.
_REACTANCE_SPREAD = 13.0
#: The mean and the standard deviation of the resistor's place: few are put near the ground.
_USUAL_PLACE = 0.2
_PLACE_SPREAD = 0.5
#: Ohms: the wire down a post as a line, 60 (ln 2t/a − 1) for a t of 2 m and a radius of 1 mm.
_POST_OHM = 430.0
#: Ohms from which a resistor that is not stated is sought.
_USUAL_RESISTOR = 400.0
#: Ohms by which the rod is wrong through other meshes than ours, in benchmarks/fit_outdoors.py.
_ROD_ERROR = 10.0
#: The same for a post of one radian, through taking the rod's resistance to be halfway up it.
_POST_ERROR = 30.0
#: The same through the solver's model of a wire that meets real soil: a judgement, since NEC-2
#: has none. It is about what average soil changes at the resistor.
_SOIL_ERROR = 40.0
#: The share by which the sum of rod and resistor is wrong, from the same benchmark.
_SUM_ERROR = 0.03


def _series(ohms: Any) -> Bilinear:
    return Bilinear(1, ohms, 0, 1)


def _line(radians: Any) -> Bilinear:
    """The impedance seen through so much of the post, against that at its far end."""
    cosine, sine = np.cos(radians), np.sin(radians)
    return Bilinear(cosine, 1j * _POST_OHM * sine, 1j * sine / _POST_OHM, cosine)


def on_post(half_post: Any, rod: Any, place: float) -> Bilinear:
    """The impedance that the solver needs halfway up the post, against that of the resistor.

    The post is a short line from there to the resistor and back.

    Parameters
    ----------
    half_post
        Half its height, in radians. This and `rod` may be arrays.
    rod
        The rod's impedance, in ohms.
    place
        The resistor's: −1 at the foot of the post, and 1 at its top.
    """
    stub, line = _line(half_post)(0), _line(place * half_post)
    return _series(-stub).after(line.inverse).after(_series(line(rod + stub)))


@dataclass(frozen=True)
class ToGround:
    """The solver gives Γ from the sum of the two. Only a short across the resistor parts them."""

    resistor: Resistor
    #: Whether the data show the resistor apart from the rod, so that it need not be as stated.
    shows_resistor: bool = False

    @property
    def _part(self) -> str:
        return numbered(_PART.name, self.resistor.number)

    def unknowns(self) -> Sequence[Unknown]:
        ohms, reactance = self.resistor.ohms, _REACTANCE.unknown(0.0)
        is_sought = ohms is None or (ohms != 0 and self.shows_resistor)
        part = _PART.unknown(1.0, is_sought, number=self.resistor.number)
        place = replace(_PLACE.unknown(_USUAL_PLACE), prior=_PLACE_SPREAD)
        return [_ROD.unknown(USUAL_ROD), replace(reactance, prior=_REACTANCE_SPREAD), part, place]

    def share(self, values: Values) -> float:
        """What the resistor acts as, over its stated value."""
        return values[self._part]

    def with_rod(self, values: Values, end: End, ratio: Any = 1.0) -> Bilinear:
        """`on_post` at these values. `ratio` is one or more frequencies over the stated one."""
        rod = values[GROUND_RESISTANCE] + 1j * values[_REACTANCE.name] * ratio
        return on_post((end.phase - math.pi / 2) * ratio, rod, values[_PLACE.name])

    def part(self, values: Values) -> complex:
        """What the resistor acts as, in ohms."""
        is_stated = self.resistor.ohms is not None
        return self.share(values) * (
            self.resistor.impedance(values) if is_stated else _USUAL_RESISTOR
        )

    def waves(self, values: Values, end: End) -> tuple[complex, complex]:
        reflection = complex(end.law(self.with_rod(values, end)(self.part(values))))
        return reflection, end.transmission(reflection)

    def start(self, values: Values, end: End, reflection: complex) -> Values:
        """The trial loads lie about the resistor alone, so a usual rod is added to them."""
        if not self.resistor.ohms:
            return {}
        excess = end.law.inverse(reflection) - self.part(values)
        return {GROUND_RESISTANCE: USUAL_ROD + excess.real}


def grounding_errors(
    errors: Mapping[str, float], quantities: Values, wires: Wires, wavenumber: float
) -> dict[str, float]:
    """These known errors, with those of the posts and the soil; 95 % half-widths in ohms."""
    ohms = math.hypot(_ROD_ERROR, _POST_ERROR * (2 * wavenumber * wires.end_length) ** 2)
    if not (wires.soil and wires.soil.is_perfect):
        ohms = math.hypot(ohms, _SOIL_ERROR)
    total = math.hypot(ohms, _SUM_ERROR * quantities.get(TERMINATION, 0.0))
    more = {GROUND_RESISTANCE: ohms, TERMINATION: total, "best_load_ohm": ohms, ZC: 2 * ohms}
    return {**errors, **{name: math.hypot(errors.get(name, 0.0), x) for name, x in more.items()}}
