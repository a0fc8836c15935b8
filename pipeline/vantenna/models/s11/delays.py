"""Where along the cable the antenna begins, found from the sweeps alone."""

import math

import numpy as np
from scipy.signal import argrelmin

from vantenna.core.arrays import Complexes, Floats
from vantenna.models.s11.two_port import TwoPort, round_trip

#: Trial delays to each step of resolution, which is one over the span.
_OVERSAMPLING = 4
#: Echoes are sought up to this many steps of resolution: 500 λ of cable, on a sweep of ±50 %.
_FURTHEST = 1000
#: The terminals lie within a round trip of the arms from an echo of this share of the strongest.
_STRONG_ECHO = 0.2
#: Terms of the polynomials by which a short feed is followed in this search.
_TERMS = 3
#: How many delays each search gives.
_KEPT = 2


def _spectrum(hertz: Floats, readings: Complexes) -> tuple[Floats, Floats]:
    """Delays in seconds, from just before zero until they repeat, and the echo at each."""
    distinct, span = np.unique(hertz), float(np.ptp(hertz))
    steps = min(span / float(np.median(np.diff(distinct))), _FURTHEST)
    delays = (np.arange(round(steps * _OVERSAMPLING)) / _OVERSAMPLING - 1) / span
    # Each reading goes to the nearest of many even frequencies, for one FFT.
    count = 16 * len(delays)
    grid = np.zeros(count, dtype=complex)
    place = (hertz - distinct[0]) / span
    weighted = readings * (0.1 + np.sin(math.pi * place)) * np.exp(-2j * math.pi * place)
    np.add.at(grid, np.round(place * count / _OVERSAMPLING).astype(int), weighted)
    return delays, np.abs(np.fft.ifft(grid)[: len(delays)])


def strongest_echo(hertz: Floats, readings: Complexes, latest: float = math.inf) -> float:
    """The delay of the strongest echo up to `latest`, in seconds."""
    delays, size = _spectrum(hertz, readings)
    return float(delays[np.argmax(size * (delays <= latest))])


def trial_delays(hertz: Floats, s11: Complexes, length: float) -> Floats:
    """The delays, in seconds, at which the terminals of arms so many metres long could be."""
    delays, size = _spectrum(hertz, s11)
    strong = delays[size > _STRONG_ECHO * size.max()]
    return delays[np.abs(delays[:, None] - strong).min(axis=1) <= round_trip(length)]


def polynomials(hertz: Floats, terms: int) -> Floats:
    """Legendre's, across the band, in columns."""
    return np.polynomial.legendre.legvander(
        2 * (hertz - hertz.min()) / np.ptp(hertz) - 1, terms - 1
    )


def misfits(turns: Complexes, s11: Complexes, delayed: Complexes, others: Complexes) -> Floats:
    """The power that is left when S11 is regressed on `others`, and on `delayed` at each delay.

    `turns` has a row of e^{+jωt} for each trial delay t. The other two have a column for each term.
    """
    delayed, others = np.linalg.qr(delayed)[0], np.linalg.qr(others)[0]
    rest = s11 - others @ (others.conj().T @ s11)
    products = delayed.conj()[:, :, None] * np.column_stack([rest, others])[:, None, :]
    overlaps = (turns @ products.reshape(len(s11), -1)).reshape(len(turns), delayed.shape[1], -1)
    wanted, shared = overlaps[..., :1], overlaps[..., 1:]
    # The small ridge leaves to `others` what both could explain.
    normal = 1.001 * np.eye(delayed.shape[1]) - shared @ shared.conj().swapaxes(1, 2)
    explained = np.sum(wanted.conj() * np.linalg.solve(normal, wanted), axis=(1, 2)).real
    return np.asarray(np.vdot(rest, rest).real - explained)


def likely_delays(
    port: TwoPort, hertz: Floats, s11: Complexes, antenna: Complexes
) -> list[tuple[float, tuple[float, ...]]]:
    """Delays of the terminals, each with any earlier reflection that it needs: see `GeneralFeed`.

    The feed is taken to reflect at the terminals alone, and then also where its strongest echo is.
    `antenna` is about the antenna's own reflection at each reading.
    """
    delays, smooth = trial_delays(hertz, s11, port.wires.length), polynomials(hertz, _TERMS)
    turns = np.exp(2j * math.pi * np.outer(delays, hertz))
    delayed = np.hstack([smooth, smooth * antenna[:, None]])
    # The last two are a reflection at the analyser, and its bounce.
    bounces = np.column_stack([smooth * (s11 * antenna)[:, None], np.ones(len(s11)), s11**2])

    def least(left: Floats) -> list[float]:
        minima = argrelmin(np.pad(left, 1, constant_values=np.inf))[0] - 1
        return delays[minima[np.argsort(left[minima])[:_KEPT]]].tolist()  # type: ignore[no-any-return]

    alone = least(misfits(turns, s11, delayed, bounces)) or [0.0]
    echo = strongest_echo(hertz, s11)
    early = smooth * np.exp(-2j * math.pi * echo * hertz)[:, None]
    beside = least(misfits(turns, s11, delayed, np.hstack([bounces, early])))
    return [*((one, ()) for one in alone), *((one, (one - echo,)) for one in beside if one > echo)]
