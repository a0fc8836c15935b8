"""A broken wire or an open resistor: a strong echo from the arms, and how far along it starts."""

import math
from dataclasses import dataclass

import numpy as np

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.text import capitalised
from vantenna.core.units import SPEED_OF_LIGHT, format_length
from vantenna.models.s11.delays import misfits, polynomials, trial_delays
from vantenna.models.s11.feed_fit import FeedFit, Sweeps
from vantenna.models.s11.feed_search import MISFIT
from vantenna.models.s11.two_port import REFERENCE_OHM, round_trip

#: Trial distances to each step of resolution.
_OVERSAMPLING = 6
#: Steps of resolution from the feed within which an echo cannot be told from the feed's own.
_NEAREST = 1.2
#: Terms of the polynomials by which the feed is followed.
_TERMS = 2
#: How closely S11 can follow the antenna's reflection: through 8 dB of loss, and with none.
_SENSITIVITY = (0.15, 1.4)
#: The least at which a feed that is known apart from the antenna shows the resistors at all.
_ANY_SENSITIVITY = 0.03
#: An echo is damage if it is this much stronger than a sound antenna's from there would be,
_STRONG_ECHO = 0.1
#: and leaves under this share of the ripple unexplained.
_MOST_UNEXPLAINED = 0.6


@dataclass(frozen=True)
class ArmEcho:
    """The strongest echo from beyond the feed."""

    #: Metres along the arms at the speed of light, and the sweep's resolution in those.
    distance: float
    resolution: float
    #: The least share of the wave, in amplitude, that comes back to the feed at mid-band.
    strength: float
    #: The RMS of S11 that the feed and this echo leave unexplained, over what the feed alone does.
    unexplained: float


def _strongest_arm_echo(hertz: Floats, s11: Complexes, length: float) -> ArmEcho | None:
    """Fit a short feed and one echo, at every place on arms so many metres long.

    None if the sweep is too narrow to tell any such place from the feed.
    """
    resolution = SPEED_OF_LIGHT / (2 * float(np.ptp(hertz)))
    places = np.arange(_NEAREST * resolution, length + resolution / 2, resolution / _OVERSAMPLING)
    delays, smooth = trial_delays(hertz, s11, length), polynomials(hertz, _TERMS)
    if not (len(places) and len(delays)):
        return None
    turns = np.exp(2j * math.pi * np.outer(delays, hertz))

    def terms(place: float) -> tuple[Complexes, Complexes]:
        echo = np.exp(-2j * math.pi * hertz * round_trip(place))[:, None]
        return np.hstack([smooth, smooth * echo]), smooth * echo * s11[:, None]

    left = np.array([misfits(turns, s11, *terms(place)) for place in places])
    place, delay = np.unravel_index(left.argmin(), left.shape)
    delayed, bounces = terms(places[place])
    columns = np.hstack([delayed / turns[delay, :, None], -bounces])
    p, q, t = np.linalg.lstsq(columns, s11)[0][::_TERMS]
    # No passive feed passes more than it does not reflect, in either direction.
    strength = abs(q - p * t) / max(1 - abs(p) ** 2, 0.1)
    alone = misfits(turns, s11, smooth.astype(complex), np.ones((len(s11), 1), dtype=complex)).min()
    unexplained = math.sqrt(max(left.min(), 0.0) / max(alone, 1e-30))
    return ArmEcho(float(places[place]), resolution, float(strength), unexplained)


@dataclass(frozen=True)
class Damage:
    #: Empty if a sound antenna behind another feed would give the same readings.
    cause: str
    sentence: str


def find_damage(sweep: Sweeps, name: str, fit: FeedFit, is_pinned: bool) -> Damage | None:
    """What a strong echo from the arms looks like, and how far along it is.

    Parameters
    ----------
    sweep, name
        One sweep that has resistors, and what to call it.
    fit
        The feed that best explains all the sweeps with a sound antenna.
    is_pinned
        Whether that feed can be told from the antenna.
    """
    port, (least, most) = sweep.port, _SENSITIVITY
    is_explained = fit.noise < MISFIT and least < fit.sensitivity < most
    if is_pinned and fit.noise < MISFIT and fit.sensitivity > _ANY_SENSITIVITY:
        return None
    echo = _strongest_arm_echo(sweep.hertz, sweep.s11, port.wires.length)
    if echo is None or echo.unexplained > _MOST_UNEXPLAINED or echo.strength < _STRONG_ECHO:
        return None
    found = (
        f"{capitalised(name)} has a strong echo from about {format_length(echo.distance, 2)} along "
        "the arms"
    )
    if echo.distance < port.wires.arm_length - echo.resolution / 2:
        within = format_length(echo.resolution / 2, 1)
        looks = f"it looks like a broken wire. Look within {within} of there, and check arm_length."
        if is_explained:
            return Damage("", f"{found}. Unless the feed ends in a line or taper so long, {looks}")
        return Damage("broken_wire", f"{found}, before the resistors: {looks}")
    middle = np.array([np.mean(port.band)])
    stated, matched = (port.reflection(middle, z, 1.0) for z in (sweep.load[0], REFERENCE_OHM / 2))
    if echo.strength < _STRONG_ECHO + abs(stated - matched)[0]:
        return None
    looks = "it looks like an open resistor, or else a shorted or far wrong one. Check both."
    return Damage("load", f"{found}, where the resistors are: {looks}")
