"""What the ground does to a wave: its reflection, and the permittivity that the solver is given."""

import cmath
import math

import numpy as np
from numpy.typing import ArrayLike

from vantenna.core.arrays import Complexes
from vantenna.core.soil import Soil

#: The relative permittivity of average ground near 30 MHz, for a soil that is not stated.
_UNSTATED = 13 - 3j
#: The solver's loss term is rounded to a power of this. Each value costs seconds for Sommerfeld's
#: table, while a factor of two in it moves the input impedance by about 1 %.
_LOSS_STEP = 3.0
#: Radians of loss angle beyond which that table takes ten times as long, unless the permittivity's
#: magnitude is that of a good conductor. The magnitude matters more, so it is what is kept.
_MOST_LOSS_ANGLE = 0.7
_CONDUCTOR_FROM = 200.0


def solver_permittivity(soil: Soil | None, frequency: float) -> complex:
    """One value for a whole band about this frequency, in hertz; infinite for perfect ground."""
    if soil is None:
        return _UNSTATED
    if soil.is_perfect:
        return complex(math.inf)
    loss = max(-soil.complex_permittivity(frequency).imag, 1 / _LOSS_STEP)
    rounded = complex(soil.permittivity, -(_LOSS_STEP ** round(math.log(loss, _LOSS_STEP))))
    size, angle = cmath.polar(rounded)
    return rounded if size > _CONDUCTOR_FROM else cmath.rect(size, max(angle, -_MOST_LOSS_ANGLE))


def image_factors(
    soil: Soil | None, frequency: float, sine: ArrayLike
) -> tuple[Complexes, Complexes]:
    """Fresnel's reflection of a horizontal and a vertical wave, over that from perfect ground.

    `sine` is that of the ray's elevation. At the shallow angles of a range any ground reflects a
    horizontal wave as a perfect one does, so that serves for a soil that is not stated.
    """
    up = np.asarray(sine, dtype=complex)
    if soil is None or soil.is_perfect:
        return np.ones_like(up), np.ones_like(up)
    permittivity = soil.complex_permittivity(frequency)
    down = np.sqrt(permittivity - 1 + up**2)
    return (down - up) / (down + up), (permittivity * up - down) / (permittivity * up + down)
