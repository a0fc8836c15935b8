"""The observable of a network analyser at the feed: S11 against frequency."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.parameter import ALPHA, APEX, BORESIGHT, ZC, ZC_REACTANCE, Unknown, Values
from vantenna.core.units import SPEED_OF_LIGHT, format_frequency
from vantenna.models.grounding import GROUND_RESISTANCE, TERMINATION
from vantenna.models.radiation import Signal
from vantenna.models.readings import Readings
from vantenna.models.s11.breaks import Damage, find_damage
from vantenna.models.s11.feed_fit import FeedFit, Sweeps, at_stretch
from vantenna.models.s11.feed_search import find_feed
from vantenna.models.s11.feeds import Transformer
from vantenna.models.s11.two_port import REFERENCE_OHM, TwoPort, round_trip
from vantenna.models.s11.wave import SweptWave, has_second_load
from vantenna.models.seams import Currents, Survey
from vantenna.models.terminations import LOAD, ZT, ZT_REACTANCE

#: The smooth RMS residual, over the peak, from which the fit is poor: twice the most on NEC-2.
_POOR_RESIDUAL = 0.05
#: Periods of the ripple that a sweep must span to tell it from the feed, and the number advised.
_FEWEST_RIPPLES = 2.0
_ADVISED_RIPPLES = 3.0
#: Readings to a period of the ripple that are advised.
_ADVISED_PER_RIPPLE = 8
#: The electrical length is followed within this factor of the stated one. Beyond it, the echo is
#: not the resistors'.
_MOST_STRETCH = 1.25
#: Arms within this share of the stated length are stretched to it, and not solved again.
_SLIGHT_STRETCH = 0.02
#: The feed follows the electrical length linearly, and is fitted afresh after so great a change.
_STRETCH_STEP = 0.002
#: Samples of a stored curve to each turn of its latest echo, and the most in all.
_CURVE_PER_TURN = 6
_MOST_SAMPLES = 2001
#: What is known only as far as the load is.
_OF_THE_LOAD = (
    ZC,
    ZC_REACTANCE,
    ZT,
    ZT_REACTANCE,
    LOAD,
    "load_reactance_ohm",
    "reflection_magnitude",
    GROUND_RESISTANCE,
    TERMINATION,
)
_SHORT_THEM = (
    'Sweep again with the resistors shorted, and add that with --shorted (in TOML, load = "0 ohm")'
)


@dataclass(frozen=True, eq=False)
class FeedPoint:
    """All the sweeps of one fit. They share a feed, so each is predicted with the help of all."""

    waves: Sequence[SweptWave]
    readings: Sequence[Readings]
    #: The sizes and loads as stated.
    stated: Values
    #: The impedance ratio of a wound transformer, if one is stated.
    balun: float | None
    reference_ohm: float

    @cached_property
    def port(self) -> TwoPort:
        """The antenna as stated."""
        band = min(one.x[0] for one in self.readings), max(one.x[-1] for one in self.readings)
        wave = self.waves[0]
        return TwoPort(wave.geometry.wires(self.stated), wave.frequency, band)

    @cached_property
    def sweeps(self) -> Sweeps:
        loads = [
            REFERENCE_OHM / 2
            if wave.resistor.ohms is None
            else wave.resistor.impedance(self.stated)
            for wave in self.waves
        ]
        counts = [len(one.x) for one in self.readings]
        s11 = [one.source.measurement.coefficient[one.order] for one in self.readings]  # type: ignore[union-attr]
        return Sweeps(
            self.port,
            np.concatenate([one.x for one in self.readings]),
            np.concatenate(s11),
            np.repeat(np.array(loads, dtype=complex), counts),
            np.repeat(np.arange(len(counts)), counts),
        )

    @cached_property
    def fit(self) -> FeedFit:
        return find_feed(self.sweeps, self.balun, self.reference_ohm)

    @property
    def is_pinned(self) -> bool:
        """Whether the feed can be told from the resistors: by its circuit, or by a second load."""
        return isinstance(self.fit.feed, Transformer) or has_second_load(self.waves)

    @cached_property
    def damage(self) -> Damage | None:
        """A broken wire or an open resistor, if one shows in the first sweep that has resistors."""
        index = max(range(len(self.waves)), key=lambda i: self.waves[i].resistor.ohms != 0)
        if not self.port.wires.end_length or self.waves[index].resistor.ohms == 0:
            return None
        own = self.sweeps.only(self.sweeps.sweep == index)
        return find_damage(own, self.readings[index].name, self.fit, self.is_pinned)

    def antenna(self, currents: Currents) -> "SweptAntenna":
        """On the wires of the last solve, which follow the fitted ones in steps.

        An unknown feed can mimic another length or speed, so one sweep says nothing of either.
        """
        port, arm = self.port, currents.arm
        if not self.is_pinned:
            return SweptAntenna(port, self.fit.stretch, 1.0)
        wires = currents.correction.solved.wires if currents.correction else port.wires
        change = abs(math.log(wires.arm_length / port.wires.arm_length))
        if not change or _SLIGHT_STRETCH < change < math.log(_MOST_STRETCH):
            port = replace(port, wires=wires)
        wavenumber = 2 * math.pi * port.frequency / SPEED_OF_LIGHT
        stretch = arm.beta * arm.length / (wavenumber * port.wires.arm_length)
        stretch = min(max(round(stretch, 14), 1 / _MOST_STRETCH), _MOST_STRETCH)
        return SweptAntenna(port, stretch, arm.velocity_factor)

    def load(self, index: int, currents: Currents, values: Values, hertz: Floats) -> Complexes:
        """In each arm during one of the sweeps."""
        return replace(self.waves[index], correction=currents.correction).load(values, hertz)

    def through_feed(self, currents: Currents, values: Values) -> "Fed":
        """The antenna, and the feed that suits it best."""
        sweeps, antenna = self.fit.sweeps, self.antenna(currents)
        loads = [
            self.load(index, currents, values, sweeps.hertz[sweeps.sweep == index])
            for index in range(len(self.waves))
        ]
        return _fed(self.fit, antenna, np.concatenate(loads).tobytes())


@dataclass(frozen=True)
class SweptAntenna:
    """A slow wave is a faster one at a higher frequency, on a line of higher impedance."""

    port: TwoPort
    stretch: float
    velocity_factor: float

    def reflection(self, hertz: Floats, load: Complexes) -> Complexes:
        return self.port.reflection(hertz, load * self.velocity_factor, self.stretch)


@dataclass(frozen=True, eq=False)
class Fed:
    """An antenna behind a feed whose constants are known."""

    fit: FeedFit
    antenna: SweptAntenna
    constants: Floats
    #: See `FeedFit.following`.
    change: Floats

    def s11(self, hertz: Floats, load: Complexes) -> Complexes:
        feed, antenna = self.fit.feed, self.antenna.reflection(hertz, load)
        slopes = feed.slopes(self.constants, hertz, antenna)
        return feed.s11(self.constants, hertz, antenna) + slopes @ self.change


@lru_cache(maxsize=32)
def _fed(fit: FeedFit, antenna: SweptAntenna, loads: bytes) -> Fed:
    fit = at_stretch(fit, _STRETCH_STEP * round(antenna.stretch / _STRETCH_STEP))
    reflection = antenna.reflection(fit.sweeps.hertz, np.frombuffer(loads, dtype=complex))
    return Fed(fit, antenna, *fit.following(reflection))


@dataclass(frozen=True)
class Sweep:
    """One of the sweeps at a feed point. Its `x` is the frequency in hertz."""

    point: FeedPoint
    index: int

    def unknowns(self) -> Sequence[Unknown]:
        """Through the feed, it depends on the loads of the others."""
        return [unknown for wave in self.point.waves for unknown in wave.unknowns()]

    def signal(self, currents: Currents, values: Values) -> Signal:
        fed = self.point.through_feed(currents, values)
        return lambda hertz: fed.s11(hertz, self.point.load(self.index, currents, values, hertz))

    def argument(self, x: Floats, values: Values) -> Floats:
        return x

    def grid(self, currents: Currents) -> Floats:
        low, high = self.point.readings[self.index].x[[0, -1]]
        latest = 2 * abs(self.point.fit.feed.delay) + 3 * round_trip(currents.wires.length)
        count = 32 + math.ceil(_CURVE_PER_TURN * latest * (high - low))
        return np.linspace(low, high, min(count, _MOST_SAMPLES))

    def smooth_shapes(self, currents: Currents, argument: Floats) -> Sequence[Floats]:
        """Echoes from the terminals on, up to that of the wave's second round trip."""
        trip = round_trip(self.point.port.wires.length)
        count = 3 + math.ceil(2 * trip * np.ptp(self.point.port.band))
        turns = np.outer(argument, self.point.fit.feed.delay + np.linspace(0, 2 * trip, count))
        shapes = np.hstack([np.cos(2 * math.pi * turns), np.sin(2 * math.pi * turns)])
        return [shapes / math.sqrt(count)]

    def locate(
        self, currents: Currents, readings: Readings, unknowns: Mapping[str, Unknown], count: int
    ) -> list[Values]:
        return [{}]

    def survey(
        self, currents: Currents, readings: Readings, values: Values, floor: float
    ) -> Survey:
        point, ripple, warnings = self.point, 1 / round_trip(currents.arm.length), []
        remedy = ""
        if not point.is_pinned:
            remedy = f"{_SHORT_THEM}: one sweep cannot tell them from an unknown feed"
            if point.balun is None:
                remedy += ". Or, if the balun is a wound transformer, give its ratio with --balun"
        if readings.span < _FEWEST_RIPPLES * ripple or readings.step > ripple / 2:
            reach = max(point.port.frequency / 2, _ADVISED_RIPPLES * ripple / 2)
            reach = min(reach, point.port.frequency * 2 / 3)
            low, high, step, period = (
                format_frequency(hertz, 3)
                for hertz in (
                    point.port.frequency - reach,
                    point.port.frequency + reach,
                    ripple / _ADVISED_PER_RIPPLE,
                    ripple,
                )
            )
            remedy = (
                f"The resistors' ripple, of period {period}, is not resolved. Sweep from {low} to "
                f"{high}, in steps of {step} or less"
            )
        if point.balun and not isinstance(point.fit.feed, Transformer):
            warnings.append(
                f"The circuit of a wound {point.balun:g}:1 transformer and a cable does not fit "
                "the S11, so a general feed was fitted. Check the ratio, the sizes, and that the "
                "two resistors are alike."
            )
        if (damage := point.damage) and not damage.cause:
            warnings.append(damage.sentence)
        return Survey(
            ripple,
            _POOR_RESIDUAL,
            remedy=remedy,
            warnings=tuple(warnings),
            cannot_show=(APEX, BORESIGHT, ALPHA),
            too_narrow_for=_OF_THE_LOAD if remedy else (),
            remedy_for_zc="" if has_second_load(point.waves) else _SHORT_THEM,
            stands_alone=False,
            damage=((damage.cause, damage.sentence),) if damage and damage.cause else (),
            follows_any_size=False,
        )
