"""The driver of every SCPI generator. What differs between them is in a SourceProfile."""

import math
import time
from contextlib import suppress
from importlib.resources import files

from vantenna_instruments.dialects import SourceProfile
from vantenna_instruments.dialogue import Dialogue
from vantenna_instruments.errors import Glitch, InstrumentError, Refusal, excerpt
from vantenna_instruments.instrument import Instrument, Warn
from vantenna_instruments.profiles import Shelf, Values, check_own, fill
from vantenna_instruments.replies import number
from vantenna_instruments.settings import SourceSettings
from vantenna_instruments.setup import Setup

#: dB: generators set their level in steps of 0.1 dB or finer.
_LEVEL_STEP = 0.051

PROFILES = Shelf(SourceProfile, files(__package__) / "profiles")


class Generator(Instrument):
    """Its output is on from when frequency and power have been read back until it is closed."""

    def __init__(self, settings: SourceSettings, frequency: float, warn: Warn) -> None:
        super().__init__("source", settings.driver, settings.connection, warn)
        check_own(settings.setup, "source.setup")
        self._settings, self._frequency = settings, frequency
        self._profile = settings.profile or PROFILES.built_in(settings.driver)
        self._talk = Dialogue(self._link, self._profile, self._warn_that)
        self._setup = Setup(self._talk)
        #: Whether its output may be on, and whether it has been set up anew since `tune`.
        self._live = self._interrupted = False

    def tune(self, frequency: float) -> None:
        def retune() -> None:
            self._order(fill(self._profile.frequency, self._values()))
            self._verify(on=True)
            time.sleep(self._settings.settle)

        if frequency != self._frequency:
            self._frequency = frequency
            self._attempt(retune)
        self._interrupted = False

    def held(self) -> bool:
        """Whether it has stayed as `tune` left it. If not, it is so again."""
        self._attempt(lambda: self._verify(on=True))
        return not self._interrupted

    def close(self) -> None:
        try:
            super().close()
        finally:
            if self._live:
                self._warn_that("did not confirm that it is off. Switch it off by hand.")

    def _identify(self) -> str:
        return self._talk.identify()

    def _set_up(self) -> None:
        profile, self._interrupted, self._live = self._profile, True, True
        self._talk.clear()
        self._order(profile.off)
        steps = (*profile.setup, profile.frequency, profile.power, *self._settings.setup)
        self._setup.apply(steps, self._values())
        self._verify(on=False)
        self._order(profile.on)
        self._verify(on=True)
        time.sleep(self._settings.settle)

    def _restore(self) -> list[str]:
        self._talk.send(self._profile.off)
        if self._is_on():
            raise Glitch("its output stays on")
        self._live = False
        return self._setup.restore()

    def _leave(self) -> None:
        super()._leave()
        if self._live:  # it may still listen, though it does not answer
            with suppress(InstrumentError):
                self._link.open()
                self._link.write(self._profile.off)

    def _values(self) -> Values:
        return {"frequency": self._frequency, "power": self._settings.power_dbm}

    def _order(self, command: str | None) -> None:
        if command and (error := self._talk.order(command)):
            raise Refusal(f"it refused {excerpt(command)} with {excerpt(error)}")

    def _is_on(self) -> bool:
        reply = self._link.query(self._profile.read_output).upper()
        return reply == "ON" or (reply != "OFF" and number(reply) != 0)

    def _verify(self, *, on: bool) -> None:
        """Generators clip what they cannot make, and do not always say so."""
        frequency = number(self._link.query(self._profile.read_frequency))
        power = number(self._link.query(self._profile.read_power))
        wanted = self._settings.power_dbm
        if not math.isclose(frequency, self._frequency, rel_tol=1e-8, abs_tol=1.0):
            raise Refusal(f"it is at {frequency:.10g} Hz, not {self._frequency:.10g} Hz")
        if not abs(power - wanted) <= _LEVEL_STEP:
            raise Refusal(f"it is at {power:g} dBm, not {wanted:g} dBm")
        if self._is_on() != on:
            raise Refusal(f"its output is {'off' if on else 'on'}")
