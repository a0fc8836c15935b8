"""What follows from a sweep of S11: SWR, impedance, the matched band, and where it reflects."""

from dataclasses import replace

import numpy as np

from vantenna.core.arrays import Complexes, Floats, from_db, to_db
from vantenna.core.measurement import Reflection
from vantenna.core.units import SPEED_OF_LIGHT

#: The SWR by which an antenna's band is usually quoted.
USUAL_SWR_LIMIT = 2.0
#: A judgement: fewer frequencies than this show nothing against distance.
FEWEST_FOR_DISTANCE = 8
#: Kaiser's β for network analysers' "normal" window, whose sidelobes are 44 dB down.
_WINDOW_BETA = 6.0
#: Points of the curve against distance for each frequency of the sweep.
_OVERSAMPLING = 16
#: The curve starts this many steps of resolution before the analyser, to show a peak there whole.
_LEAD_IN = 3
#: A judgement, in dB: a peak this near the strongest is a real mismatch, and no sidelobe.
_STRONG_DB = 12.0


def swr(level_db: Floats) -> Floats:
    """The standing-wave ratio for |S11| in dB; infinite where |S11| is 1 or more."""
    size = np.minimum(from_db(level_db), 1.0)
    with np.errstate(divide="ignore"):
        return (1 + size) / (1 - size)


def impedance(s11: Complexes, reference_ohm: float) -> Complexes:
    """The impedance in ohms that reflects `s11`; NaN for an open circuit."""
    with np.errstate(invalid="ignore"):
        return reference_ohm * (1 + s11) / np.where(s11 == 1, np.nan, 1 - s11)


def reflection_of(ohms: Complexes, reference_ohm: float | Floats) -> Complexes:
    """S11 of an impedance in ohms."""
    return (ohms - reference_ohm) / (ohms + reference_ohm)


def referred_to(sweep: Reflection, ohms: float) -> Reflection:
    """The same sweep with another reference resistance. Without a phase it stays as it is."""
    if sweep.reference_ohm == ohms or sweep.phase is None:
        return sweep
    step = (sweep.reference_ohm - ohms) / (sweep.reference_ohm + ohms)
    s11 = (step + sweep.coefficient) / (1 + step * sweep.coefficient)
    return replace(sweep, level_db=to_db(s11), phase=np.angle(s11), reference_ohm=ohms)


def bands_under(hertz: Floats, level_db: Floats, limit: float) -> list[tuple[float, float]]:
    """The bands over which the SWR is no more than a limit.

    Parameters
    ----------
    hertz : the frequencies in Hz, in any order.
    level_db : |S11| at each, in dB.
    limit : the SWR.

    Returns
    -------
    The lower and upper edge of each band in Hz, from the lowest band up. An edge is interpolated
    in |S11|, or is the end of the sweep.
    """
    order = np.argsort(hertz, kind="stable")
    hertz, excess = hertz[order], from_db(level_db[order]) - (limit - 1) / (limit + 1)
    under = excess <= 0
    before = np.flatnonzero(under[:-1] != under[1:])
    part = excess[before] / (excess[before] - excess[before + 1])
    crossings = hertz[before] + part * np.diff(hertz)[before]
    edges = np.concatenate([hertz[:1][under[:1]], crossings, hertz[-1:][under[-1:]]]).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def against_distance(hertz: Floats, s11: Complexes) -> tuple[Floats, Floats]:
    """The reflection against distance, as a network analyser's band-pass time domain gives it.

    Parameters
    ----------
    hertz : two or more different frequencies in Hz. Uneven steps are interpolated to even ones.
    s11 : the complex reflection at each.

    Returns
    -------
    The distance one way from the analyser's reference plane, in metres at the speed of light, and
    the reflection there in dB. A lone reflection peaks at its own size. Distances repeat every
    c / (2 × the frequency step), so the curve ends there.
    """
    hertz, first = np.unique(hertz, return_index=True)
    even = np.linspace(hertz[0], hertz[-1], hertz.size)
    window = np.kaiser(hertz.size, _WINDOW_BETA)
    count = _OVERSAMPLING * hertz.size
    weighted = window / window.sum() * np.interp(even, hertz, s11[first])
    response = np.fft.ifft(weighted, count, norm="forward")
    lead = _OVERSAMPLING * _LEAD_IN
    distance = SPEED_OF_LIGHT / 2 * (np.arange(count) - lead) / (count * (even[1] - even[0]))
    resolved = distance <= SPEED_OF_LIGHT / 2 / np.diff(hertz).max()
    return distance[resolved], to_db(np.roll(response, lead))[resolved]


def first_echo(distance: Floats, level_db: Floats) -> float:
    """The distance of the first strong peak of `against_distance`: after a cable, the feed."""
    falling = np.append(np.diff(level_db) <= 0, True)
    rising = np.insert(np.diff(level_db) > 0, 0, False)
    peaks = np.flatnonzero(rising & falling & (level_db > level_db.max() - _STRONG_DB))
    return float(distance[peaks[0] if peaks.size else level_db.argmax()])
