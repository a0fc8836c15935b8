"""Which feed the sweeps were taken through: the stated transformer, or the least general one."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vantenna.core.arrays import Flags
from vantenna.models.s11.delays import likely_delays, polynomials, strongest_echo, trial_delays
from vantenna.models.s11.feed_fit import AS_STATED, LEAST_NOISE, FeedFit, Sweeps
from vantenna.models.s11.feeds import GeneralFeed, Transformer, shapes

#: Sweeps are not explained if the residual in each part is over this: thrice the most on NEC-2.
MISFIT = 0.012
#: The parts from which a fit starts, over the stated ones: those, and far wrong ones.
_PARTS = (1.0, 0.15, 6.0)
#: About how many more delays are tried, if no feed fits.
_WIDER_STARTS = 40
#: Periods of the stated frequency over which a reflection may be spread: lumped parts, and lines.
_SPREADS = (0.15, 0.3)
#: The most places besides the terminals at which a general feed reflects.
_MOST_SITES = 3
#: The fall in −2 ln(evidence) for which a general feed is changed further.
_WORTH_CHANGING = 20.0
#: How many general feeds are changed at each step of the search.
_BEAM = 2
#: The share of a feed's transmission, in amplitude, that must change slowly with frequency,
_LEAST_DIRECT = 0.93
#: and what is added to the score of one that fails this, so that it is the last resort.
_NO_NETWORK = 1e6
#: The circuit fits if the RMS residual that it adds to the general feed's is under this.
_CIRCUIT_MISFIT = 0.003
#: Phases of the cable from which the circuit is tried, in periods before the general feed's delay.
_CABLE_STARTS = np.arange(-0.75, 1.25, 0.125)
#: A reading this many median residuals from the fit is interference, and says nothing of the feed.
_OUTLIER_MEDIANS = 6.0
#: The feed is fitted to no more readings than this. It is then known better than the antenna is.
_MOST_READINGS = 450


def _linear(sweeps: Sweeps, feed: GeneralFeed, noise: float) -> FeedFit:
    """With the constants that solve the feed's linear equation, for the antenna as stated."""
    columns = feed.columns(sweeps.hertz, sweeps.antenna(AS_STATED), sweeps.s11)
    normal = columns.conj().T @ columns + noise**2 * np.eye(columns.shape[1])
    constants = np.linalg.solve(normal, columns.conj().T @ sweeps.s11).view(float)
    return FeedFit(sweeps, feed, constants, AS_STATED)


def _is_direct(fit: FeedFit) -> bool:
    """Whether the antenna is seen by the direct path, as through any real network.

    It is not if the terminals are placed a round trip late, where P takes up the resistors' echo.
    """
    assert isinstance(fit.feed, GeneralFeed)
    passed = fit.feed.transmission(fit.constants, fit.sweeps.hertz)
    smooth = polynomials(fit.sweeps.hertz, 4)
    direct = smooth @ np.linalg.lstsq(smooth, passed)[0]
    return bool(np.linalg.norm(direct) > _LEAST_DIRECT * np.linalg.norm(passed))


def _fit_general(sweeps: Sweeps, feed: GeneralFeed, noise: float) -> FeedFit:
    fit = _linear(sweeps, feed, noise).descended()
    return fit if _is_direct(fit) else replace(fit, score=fit.score + _NO_NETWORK)


def _neighbours(fit: FeedFit) -> Iterator[GeneralFeed]:
    """The feed with its terminals moved, its reflections spread wider, and one reflection more."""
    feed, sweeps = fit.feed, fit.sweeps
    assert isinstance(feed, GeneralFeed)
    for shift in (-2 * feed.spread, 2 * feed.spread):
        sites = tuple(site + shift for site in feed.sites if site + shift > 0)
        yield replace(feed, delay=feed.delay + shift, sites=sites)
    if feed.spread < (wider := _SPREADS[1] / sweeps.port.frequency):
        yield replace(feed, spread=wider)
    if len(feed.sites) < _MOST_SITES and feed.delay > 0:
        # A connector, or a cable of another impedance, reflects at the analyser itself.
        for echo in (0.0, strongest_echo(sweeps.hertz, fit.error, feed.delay - 2 * feed.spread)):
            yield replace(feed, sites=(*feed.sites, feed.delay - echo))


def _general(sweeps: Sweeps, starts: list[GeneralFeed]) -> FeedFit:
    """The general feed of greatest evidence, by a beam search from these."""
    beam = [_fit_general(sweeps, feed, MISFIT) for feed in starts]
    fits = {fit.feed: fit for fit in beam}
    while beam:
        better = []
        for fit in beam:
            for feed in (one for one in _neighbours(fit) if one not in fits):
                fits[feed] = _fit_general(sweeps, feed, fit.noise)
                if fits[feed].score < fit.score - _WORTH_CHANGING:
                    better.append(fits[feed])
        beam = sorted(better, key=lambda fit: fit.score)[:_BEAM]
    return min(fits.values(), key=lambda fit: fit.score)


def _wider_starts(sweeps: Sweeps, like: GeneralFeed) -> list[GeneralFeed]:
    """The best few of all delays, for a feed that reflects at its two strongest echoes besides."""
    hertz, s11 = sweeps.hertz, sweeps.s11
    echoes = [strongest_echo(hertz, s11)]
    first = (
        shapes(like.band, like.spread)(hertz) * np.exp(-2j * math.pi * echoes[0] * hertz)[:, None]
    )
    echoes.append(strongest_echo(hertz, s11 - first @ np.linalg.lstsq(first, s11)[0]))
    delays = trial_delays(hertz, s11, sweeps.port.wires.length)
    feeds = [
        replace(
            like, delay=delay, sites=tuple(delay - one for one in {0.0, *echoes} if one < delay)
        )
        for delay in delays[:: max(len(delays) // _WIDER_STARTS, 2)].tolist()
    ]
    fits = [_linear(sweeps, feed, MISFIT) for feed in feeds]
    fits.sort(key=lambda fit: (not _is_direct(fit), fit.noise))
    return [one.feed for one in fits[: 2 * _BEAM] if isinstance(one.feed, GeneralFeed)]


def _circuits(general: FeedFit, ratio: float, reference_ohm: float) -> Iterator[FeedFit]:
    """Fits of the transformer's circuit, from one start after another."""
    frequency = general.sweeps.port.frequency
    for part in _PARTS:
        sweeps = replace(general.sweeps, part=part)
        for delay in (general.feed.delay, _first_starts(sweeps)[0].delay):
            feeds = (
                Transformer(ratio, reference_ohm, frequency, delay - periods / frequency)
                for periods in _CABLE_STARTS
            )
            starts = [FeedFit(sweeps, one, np.zeros(one.size), AS_STATED) for one in feeds]
            starts.sort(key=lambda start: start.noise)
            yield min((one.descended() for one in starts[: _BEAM + 1]), key=lambda fit: fit.score)


def _first_starts(sweeps: Sweeps) -> list[GeneralFeed]:
    port = sweeps.port
    found = likely_delays(port, sweeps.hertz, sweeps.s11, sweeps.antenna(AS_STATED))
    return [GeneralFeed(port.band, at, _SPREADS[0] / port.frequency, sites) for at, sites in found]


def _searched(sweeps: Sweeps, starts: list[GeneralFeed]) -> FeedFit:
    """A general feed. While none fits, more delays are tried, and then other parts than stated."""
    best = _general(sweeps, starts)
    for part in _PARTS:
        if best.noise > MISFIT:
            other = replace(sweeps, part=part)
            fit = _general(other, [*_first_starts(other), *_wider_starts(other, starts[0])])
            best = min(best, fit, key=lambda one: one.score)
    return best


def _outliers(fit: FeedFit) -> Flags:
    size = np.abs(fit.error)
    return size > _OUTLIER_MEDIANS * max(float(np.median(size)), 3 * LEAST_NOISE)


def find_feed(sweeps: Sweeps, balun: float | None, reference_ohm: float) -> FeedFit:
    """The transformer's circuit if one is stated and it fits, and else a general feed.

    Parameters
    ----------
    sweeps
        All that were taken through this feed.
    balun
        The impedance ratio of a wound transformer; None if none is stated.
    reference_ohm
        What the readings are referred to.
    """
    starts = _first_starts(sweeps)
    few = sweeps.only(slice(None, None, math.ceil(len(sweeps.hertz) / _MOST_READINGS)))
    fit = _searched(few, starts)
    if (outliers := _outliers(fit)).any():
        fit = _searched(few.only(~outliers), starts)
    if balun:
        enough = math.hypot(fit.noise, _CIRCUIT_MISFIT)
        circuits = _circuits(fit, balun, reference_ohm)
        fit = next((one for one in circuits if one.noise < enough), fit)
    return fit
