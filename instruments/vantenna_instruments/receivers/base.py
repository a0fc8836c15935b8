"""What a scan asks of a receiver."""

import re
from abc import abstractmethod
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vantenna_instruments.errors import InstrumentError, NoReading, SettingsError, excerpt
from vantenna_instruments.instrument import Instrument, Warn
from vantenna_instruments.profiles import Step, check_own
from vantenna_instruments.replies import Floats
from vantenna_instruments.settings import ReceiverSettings
from vantenna_instruments.sources import Generator

Amplitudes = NDArray[np.complex128]

#: Hz: of a spectrum analyser, wide enough for the error of any crystal's source.
_DEFAULT_SPAN = 100e3
#: An S-parameter from one port to another.
_TRANSMISSION = re.compile(r"(?i)(?<![a-z\d])S(\d)(?!\1)\d(?!\d)")


@dataclass(frozen=True, eq=False)
class Reading:
    """One value for each frequency: dB of S21, or dBm."""

    level_db: Floats
    phase_deg: Floats | None = None
    level_stderr_db: Floats | None = None


class Receiver(Instrument):
    """A driver supplies `_measure`, which triggers afresh and returns amplitudes.

    One with phase measures all the frequencies at once, and one without at `_frequency`.
    """

    has_phase = True
    #: Which of bandwidth, span and setup it can send. No other may end up in a capture's header.
    _takes: Collection[str] = ()

    def __init__(self, settings: ReceiverSettings, warn: Warn) -> None:
        super().__init__("receiver", settings.driver, settings.connection, warn)
        for key in ("bandwidth", "span", "setup"):
            if key not in self._takes and getattr(settings, key) not in (None, ()):
                raise SettingsError(
                    f"receiver.{key}: the {settings.driver} driver has no such setting. "
                    "Remove the key."
                )
        check_own(settings.setup, "receiver.setup")
        if settings.parameter == "S11":
            self._check_reflection(settings)
        self.frequencies = np.array(settings.frequencies)
        #: The generator that is tuned along with it.
        self.source: Generator | None = None
        self._settings, self._frequency = settings, settings.frequencies[0]
        self._span = _DEFAULT_SPAN if settings.span is None else settings.span
        #: Measurements that this computer averages into one, for want of the instrument's doing so.
        self._sweeps = settings.averages or 1

    @abstractmethod
    def _measure(self) -> Amplitudes:
        """The S-parameter at each frequency, or the square root of the milliwatts at one."""

    @property
    def is_simulated(self) -> bool:
        return "simulated" in self.identity.lower()

    def read(self, repeats: int = 1) -> Reading:
        """The mean power of `repeats` readings, and its standard uncertainty."""
        taken = np.array([self._average() for _ in range(repeats)])
        power = np.abs(taken) ** 2
        mean = power.mean(axis=0)
        stderr = None
        if repeats > 1:
            stderr = 10 / np.log(10) * power.std(axis=0, ddof=1) / np.sqrt(repeats) / mean
        phase = np.angle(taken.mean(axis=0), deg=True) if self.has_phase else None
        return Reading(10 * np.log10(mean), phase, stderr)

    def sweep(self) -> Amplitudes:
        """A network analyser's S-parameter at each frequency, averaged as its settings ask."""
        return self._sweeps_here().mean(axis=0)

    def _check_reflection(self, settings: ReceiverSettings) -> None:
        """Nothing but a reflection may be recorded as S11."""
        if not self.has_phase:
            raise SettingsError(
                f"receiver.driver: the {settings.driver} driver reads only a level, so it cannot "
                "measure S11. Use a network analyser."
            )
        refuse_transmission(settings.setup, "receiver.setup")

    def _average(self) -> Amplitudes:
        if self.has_phase:
            return self.sweep()
        return np.concatenate([self._level_at(frequency) for frequency in self.frequencies])

    def _sweeps_here(self) -> Amplitudes:
        return np.array([self._attempt(self._measure) for _ in range(self._sweeps)])

    def _level_at(self, frequency: float) -> Amplitudes:
        self._frequency, source = float(frequency), self.source
        for _ in range(self._connection.retries + 1):
            if source:
                source.tune(self._frequency)
            level = np.sqrt((self._sweeps_here() ** 2).mean(axis=0))
            if not source or source.held():
                return level
        raise InstrumentError("The source does not stay on for the length of a reading. Check it.")

    def _check_range(self, low: float, high: float, advice: str = "") -> None:
        """For those that take any frequency, and report a reading at it."""
        for frequency in self.frequencies[[0, -1]]:
            if not low <= frequency <= high:
                raise SettingsError(
                    f"frequency: the {self.name} cannot measure at {frequency / 1e6:.10g} MHz. "
                    f"Keep within {low / 1e6:.10g} to {high / 1e6:.10g} MHz.{advice}"
                )

    def _check_bandwidth(self, actual: float) -> None:
        wanted = self._settings.bandwidth
        if wanted and not self.identity and abs(actual / wanted - 1) > 0.02:
            self._warn_that(f"has no bandwidth of {wanted:g} Hz, and uses {actual:g} Hz.")

    def _segments(self, most: int) -> list[Floats]:
        """The sweep in parts of 2 to `most` points. One frequency is measured twice."""
        wanted = self.frequencies.repeat(2) if len(self.frequencies) == 1 else self.frequencies
        return np.array_split(wanted, -(-len(wanted) // most))

    def _complex(self, parts: Floats) -> Amplitudes:
        """From real and imaginary parts in turn. Points all taken at one frequency are averaged."""
        check_values(parts, -1e6, 1e6)
        values = parts[::2] + 1j * parts[1::2]
        if not (np.abs(values) > 1e-15).all():
            raise NoReading(
                f"it sent an {self._settings.parameter} of zero, as when no sweep has run"
            )
        return values if len(self.frequencies) > 1 else values.mean(keepdims=True)

    def _check_frequencies(self, actual: Floats, wanted: Floats) -> None:
        """Instruments clip a frequency beyond their range, and do not always say so."""
        wrong = ~np.isclose(actual, wanted, rtol=1e-6, atol=2.0)
        if wrong.any():
            at = int(wrong.argmax())
            raise InstrumentError(
                f"The {self.name} is tuned to {actual[at]:.10g} Hz where {wanted[at]:.10g} Hz "
                "was asked for. Check that the frequency is within its range."
            )


def refuse_transmission(commands: Iterable[Step], source: str) -> None:
    """For an S11 sweep. `source` is the key or file that the commands come from."""
    for command in map(str, commands):
        if named := _TRANSMISSION.search(command):
            raise SettingsError(
                f"{source}: {excerpt(command)} names {named[0]}, and this is a sweep of S11. "
                "Remove the command, or in a profile write {parameter} there."
            )


def peak_amplitude(levels: Floats, unit: str = "dBm") -> Amplitudes:
    """That of the highest level, which is in dBm or else in watts."""
    peak = levels.max(keepdims=True)
    check_values(peak, *((-199.0, 100.0) if unit == "dBm" else (1e-23, 1e7)))
    return (10 ** (peak / 20) if unit == "dBm" else np.sqrt(peak * 1e3)).astype(complex)


def check_values(values: Floats, low: float, high: float) -> None:
    """Refuse NaN, infinities, SCPI's 9.91E37 and ±9.9E37, and all else no instrument measures."""
    wrong = ~((values > low) & (values < high))
    if wrong.any():
        raise NoReading(f"it sent {values[wrong][0]:.6g}, which stands for no reading")
