"""The driver of every SCPI receiver. What differs between them is in a Profile."""

import hashlib
import time

import numpy as np

from vantenna_instruments.errors import (
    Glitch,
    InstrumentError,
    NoReading,
    Refusal,
    SettingsError,
    Silence,
    excerpt,
)
from vantenna_instruments.instrument import OPTIONAL_WAIT, Warn
from vantenna_instruments.receivers.base import Amplitudes, Receiver, check_values, refuse_unused
from vantenna_instruments.receivers.dialogue import Dialogue
from vantenna_instruments.receivers.profile import Profile, built_in, check_order, fill
from vantenna_instruments.replies import Floats, error_code, identify
from vantenna_instruments.settings import ReceiverSettings

_DEFAULT_SPAN = 100e3
_UNKNOWN_HEADER = -113
#: A two-port correction sweeps in both directions, and a sweep has to retrace.
_SWEEP_MARGIN = 3.0
#: Seconds allowed for a sweep that has to be waited out, when its length is not stated.
_SLOW_SWEEP = 1.0


class ScpiReceiver(Receiver):
    """Triggers, waits, reads, and then asks for errors, which also proves the link in step."""

    advice = (
        "Check that it is switched on, that the resource has its address and port (usually 5025), "
        "that its remote interface is enabled, and that no other program holds it."
    )

    def __init__(self, settings: ReceiverSettings, warn: Warn) -> None:
        super().__init__(settings, warn)
        self._settings = settings
        self._general = self._profile = settings.profile or built_in(settings.driver)
        self.has_phase = self._profile.reading == "s21"
        refuse_unused(settings, self._profile.settings | {"setup"})
        for command in settings.setup:
            try:
                check_order(command)
            except ValueError as error:
                raise SettingsError(f"receiver.setup: {error}.") from error
        if len(self.frequencies) > 1 and not self.has_phase:
            raise SettingsError(
                f"frequency: the {settings.driver} driver measures at one frequency. "
                "Give one, or sweep with a network analyser."
            )
        if "averages" in self._profile.settings:
            self._sweeps = 1
        #: The dialects still in the running. The first good reading settles it.
        self._dialects: list[Profile] = []
        self._unanswered: set[str] = set()
        self._declined: set[str] = set()
        self._points = 1
        self._duration = 0.0
        self._talk = Dialogue(self._link, self._profile, "", settings.connection.timeout)

    def describe(self) -> dict[str, object]:
        if self._settings.profile is None:
            return {}
        text = self._general.model_dump_json(exclude_defaults=True)
        return {"profile_sha256": hashlib.sha256(text.encode()).hexdigest()[:16]}

    def _prepare(self) -> str:
        identity = identify(self._link, self._general.identify)
        if not self._dialects:
            families = self._general.families.items()
            names = [name for text, name in families if text.lower() in identity.lower()]
            self._dialects = [*map(built_in, names[:1]), self._general]
        self._profile = self._dialects[0]
        self._dialects.append(self._dialects.pop(0))
        self._points = max(len(self.frequencies), self._profile.min_points)
        if 1 < len(self.frequencies) < self._points:
            raise SettingsError(f"frequency.points: the {self.name} needs at least {self._points}.")
        self._talk = Dialogue(self._link, self._profile, identity, self._talk.patience)
        self._clear()
        self._set_up()
        self._check_axis()
        self._duration = self._measuring_time()
        self._talk.patience = self._connection.timeout + _SWEEP_MARGIN * self._duration
        return identity

    def _clear(self) -> None:
        if self._profile.clear:
            self._link.write(self._profile.clear)
        self._talk.errors()

    def _values(self) -> dict[str, float | None]:
        settings = self._settings
        return {
            "frequency": settings.frequencies[0],
            "start": settings.frequencies[0],
            "stop": settings.frequencies[-1],
            "points": self._points,
            "span": _DEFAULT_SPAN if settings.span is None else settings.span,
            "bandwidth": settings.bandwidth,
            "averages": settings.averages,
        }

    def _set_up(self) -> None:
        for step in (*self._profile.setup, *self._settings.setup):
            command = fill(step if isinstance(step, str) else step.optional, self._values())
            if command is None:
                continue
            self._talk.send(command)
            if not (errors := self._talk.errors()):
                continue
            refusal = f"refused {excerpt(command)} with {excerpt(errors[0])}"
            if isinstance(step, str):
                raise Refusal(f"it {refusal}")
            if error_code(errors[0]) == _UNKNOWN_HEADER and command not in self._declined:
                self._declined.add(command)
                self._warn(f"The {self.name} {refusal}. Check that setting on its front panel.")

    def _check_axis(self) -> None:
        answers = [self._ask_optional(query) for query in self._profile.axis]
        if not answers or any(answer is None for answer in answers):
            return
        axis = np.concatenate([answer for answer in answers if answer is not None])
        wanted = self.frequencies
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
        """The answer to a query that not every model knows. Those that do not stay silent."""
        if query in self._unanswered:
            return None
        # Once connected, the queries left are known to work, and silence is a fault.
        wait = None if self.identity else min(self._connection.timeout, OPTIONAL_WAIT)
        self._link.write(query, timeout=wait)
        try:
            if self._link.peek().isalpha():  # some say ERROR instead
                self._link.read_line()
                answer = None
            else:
                answer = self._talk.read_numbers(largest=1e13)
        except Silence:
            if self.identity and len(self._dialects) == 1:
                raise
            answer = None
            self._link.open()
            identify(self._link, self._profile.identify)
        if self._talk.errors() or answer is None:
            self._unanswered.add(query)
            self._warn(f"The {self.name} does not answer {excerpt(query)}. Going on without it.")
            return None
        return answer

    def _measure(self) -> Amplitudes:
        profile, started = self._profile, time.monotonic()
        for step in profile.trigger:
            if command := fill(step, self._values()):
                self._talk.send(command)
        if profile.wait_out_sweep:
            time.sleep(max(started + 1.2 * self._duration - time.monotonic(), 0))
        if profile.busy:
            self._talk.poll(profile.busy, profile.busy_mask, 0)
        self._link.write(profile.read, timeout=self._talk.patience)
        values = self._talk.read_numbers(2 * self._points if self.has_phase else 0)
        if errors := self._talk.errors():
            raise NoReading(f"it reported {excerpt(errors[0])}")
        if self.has_phase:
            if len(values) != 2 * self._points:
                raise Glitch(f"it sent {len(values)} numbers for {self._points} complex points")
            amplitudes = self._s21(values[::2], values[1::2])
        else:
            amplitudes = self._level(values)
        self._dialects = [profile]
        return amplitudes

    def _level(self, values: Floats) -> Amplitudes:
        kind = self._profile.reading
        levels = {"level": values[:1], "peak": values, "peak-of-pairs": values[1::2]}[kind]
        if not len(levels):
            raise Glitch("it sent a trace with no levels")
        peak = levels.max(keepdims=True)
        if self._profile.unit == "W":
            check_values(peak, 1e-23, 1e7)
            return np.sqrt(peak * 1e3).astype(complex)
        check_values(peak, -199.0, 100.0)
        return (10 ** (peak / 20)).astype(complex)
