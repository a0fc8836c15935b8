"""The driver of every SCPI receiver. What differs between them is in a Profile."""

import re
import time

import numpy as np

from vantenna_instruments.dialects import Profile
from vantenna_instruments.dialogue import Dialogue
from vantenna_instruments.errors import Glitch, InstrumentError, NoReading, SettingsError, excerpt
from vantenna_instruments.instrument import Warn
from vantenna_instruments.profiles import Values, fill, placeholders
from vantenna_instruments.receivers.base import (
    Amplitudes,
    Receiver,
    peak_amplitude,
    refuse_transmission,
)
from vantenna_instruments.receivers.profile import PROFILES
from vantenna_instruments.replies import Floats, NumberReader
from vantenna_instruments.settings import ReceiverSettings
from vantenna_instruments.setup import Setup, recorded

#: A two-port correction sweeps in both directions, and a sweep has to retrace.
_SWEEP_MARGIN = 3.0
#: Seconds allowed for a sweep that has to be waited out, when its length is not stated.
_SLOW_SWEEP = 1.0
#: A command that sets no one value, and is not one of those that only wait or clear errors.
_LASTING = re.compile(r"(?i)\*(RST|RCL).*|[^* ]+")


class ScpiReceiver(Receiver):
    """Triggers, waits, reads, and then asks for errors, which also proves the link in step."""

    advice = (
        "Check that it is switched on, that the resource has its address and port (usually 5025), "
        "that its remote interface is enabled, and that no other program holds it."
    )

    def __init__(self, settings: ReceiverSettings, warn: Warn) -> None:
        self._general = self._profile = settings.profile or PROFILES.built_in(settings.driver)
        self.has_phase = self._profile.reading == "s21"
        self._takes = self._profile.settings | {"setup"}
        super().__init__(settings, warn)
        if "averages" in self._profile.settings:
            self._sweeps = 1
        #: The dialects still in the running. The first good reading settles it.
        self._dialects: list[Profile] = []
        self._unanswered: set[str] = set()
        self._points = 1
        self._duration = self._tuned = 0.0
        self._talk = Dialogue(self._link, self._profile, self._warn_that)
        self._setup = Setup(self._talk)

    def _check_reflection(self, settings: ReceiverSettings) -> None:
        super()._check_reflection(settings)
        commands = (*self._profile.setup, *self._profile.trigger, self._profile.read)
        refuse_transmission(commands, settings.driver)
        if "parameter" not in placeholders(*commands):
            raise SettingsError(
                f"{settings.driver}: no command selects S11. Add one to setup with {{parameter}} "
                'in it, like "CALC:PAR:DEF {parameter}".'
            )

    def _identify(self) -> str:
        return self._talk.identify()

    def _set_up(self) -> None:
        if not self._dialects:
            families = self._general.families.items()
            names = [name for text, name in families if text.lower() in self._touched.lower()]
            self._dialects = [*map(PROFILES.built_in, names[:1]), self._general]
        self._talk.dialect = profile = self._profile = self._dialects[0]
        self._dialects.append(self._dialects.pop(0))
        self._numbers = NumberReader(self._link, profile.bits, profile.byte_order)
        self._points = max(len(self._swept), profile.min_points)
        if 1 < len(self._swept) < self._points:
            raise SettingsError(f"frequency.points: the {self.name} needs at least {self._points}.")
        self._talk.clear()
        self._setup.apply((*profile.setup, *self._settings.setup), self._values(), profile.keep)
        self._check_axis()
        self._record()
        self._tuned, self._duration = self._frequency, self._measuring_time()
        self._talk.patience = self._connection.timeout + _SWEEP_MARGIN * self._duration

    def _restore(self) -> list[str]:
        orders = [c for c in self._settings.setup if _LASTING.fullmatch(c)]
        undo = filter(None, (fill(step, self._values()) for step in self._profile.undo))
        return [*self._setup.restore(undo), *(f"whatever {c} did" for c in orders)]

    def _record(self) -> None:
        answers = {key: self._talk.ask(query) for key, query in self._profile.record.items()}
        self._note_state({key: recorded(text) for key, text in answers.items() if text})
        before = self._setup.found.get(self._profile.record.get("calibration", "").rstrip("?"))
        if not self.identity and before and recorded(before) and not self.state.get("calibration"):
            self._warn_that("switched its calibration off, since the sweep changed.")

    @property
    def _swept(self) -> Floats:
        """The frequencies of one measurement."""
        return self.frequencies if self.has_phase else np.array([self._frequency])

    def _values(self) -> Values:
        return {
            "frequency": self._swept[0],
            "start": self._swept[0],
            "stop": self._swept[-1],
            "points": self._points,
            "span": self._span,
            "bandwidth": self._settings.bandwidth,
            "averages": self._settings.averages,
            "parameter": self._settings.parameter,
        }

    def _retune(self) -> None:
        steps = (*self._profile.setup, *self._settings.setup)
        tuning = [step for step in steps if placeholders(step) & {"frequency", "start", "stop"}]
        self._setup.apply(tuning, self._values())
        self._check_axis()
        self._tuned = self._frequency

    def _check_axis(self) -> None:
        answers = [self._ask_optional(query) for query in self._profile.axis]
        if not answers or any(answer is None for answer in answers):
            return
        axis = np.concatenate([answer for answer in answers if answer is not None])
        wanted = self._swept
        if len(answers) > 1:
            wanted = wanted[[0, -1]]
        elif len(wanted) == 1:
            self._points = len(axis)
            wanted = wanted.repeat(len(axis))
        if len(axis) != len(wanted):
            raise InstrumentError(
                f"The {self.name} sweeps {len(axis)} points where {len(wanted)} were asked for. "
                "Choose a number of points that it offers."
            )
        self._check_frequencies(axis, wanted)

    def _measuring_time(self) -> float:
        """Seconds for one measurement: the instrument's own figure, or else an estimate."""
        settings, profile = self._settings, self._profile
        seconds = profile.seconds_per_average * (settings.averages or 0)
        bandwidth = settings.bandwidth
        if not bandwidth and profile.bandwidth:
            answer = self._ask_optional(profile.bandwidth)
            bandwidth = None if answer is None else answer[0]
        if bandwidth and bandwidth >= 0.1:
            seconds += self._points / bandwidth
        stated = self._ask_optional(profile.sweep_time) if profile.sweep_time else None
        if stated is not None and stated[0] < 1e5:
            return max(seconds, stated[0])
        return max(seconds, _SLOW_SWEEP) if profile.wait_out_sweep else seconds

    def _ask_optional(self, query: str) -> Floats | None:
        answer = self._talk.ask_with(query, self._numbers_or_word)
        if answer is None and query not in self._unanswered:
            self._unanswered.add(query)
            self._warn_that(f"does not answer {excerpt(query)}. Going on without it.")
        return answer

    def _numbers_or_word(self) -> Floats | None:
        if self._link.peek().isalpha():  # some say ERROR, where others stay silent
            self._link.read_line()
            return None
        return self._numbers.read(largest=1e13)

    def _measure(self) -> Amplitudes:
        if self._tuned != self._frequency:
            self._retune()
        profile, started = self._profile, time.monotonic()
        for step in profile.trigger:
            if command := fill(step, self._values()):
                self._talk.send(command)
        if profile.wait_out_sweep:
            time.sleep(max(started + 1.2 * self._duration - time.monotonic(), 0))
        if profile.busy:
            self._talk.poll(profile.busy, profile.busy_mask, 0)
        query = fill(profile.read, self._values()) or profile.read
        self._link.write(query, timeout=self._talk.patience)
        values = self._numbers.read(2 * self._points if self.has_phase else 0)
        if errors := self._talk.errors():
            raise NoReading(f"it reported {excerpt(errors[0])}")
        amplitudes = self._amplitudes(values)
        self._dialects = [profile]
        return amplitudes

    def _amplitudes(self, values: Floats) -> Amplitudes:
        kind = self._profile.reading
        if kind == "s21":
            if len(values) != 2 * self._points:
                raise Glitch(f"it sent {len(values)} numbers for {self._points} complex points")
            return self._complex(values)
        levels = {"level": values[:1], "peak": values, "peak-of-pairs": values[1::2]}[kind]
        if not len(levels):
            raise Glitch("it sent a trace with no levels")
        return peak_amplitude(levels, self._profile.unit)
