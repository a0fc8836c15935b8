"""The tinySA and tinySA Ultra spectrum analysers. Never run on hardware."""

import numpy as np

from vantenna_instruments.errors import Refusal, SettingsError, excerpt
from vantenna_instruments.receivers.base import Amplitudes, peak_amplitude
from vantenna_instruments.receivers.shell import SECONDS_PER_POINT, ShellReceiver

#: Between points that lie further apart than its bandwidth, it takes the peak of further steps.
_POINTS = 51
#: Frequency and the measured trace. The NanoVNA's mask would give the stored trace.
_MASK = 3
#: Hz: the first model's two connectors, and the Ultra without its ultra mode.
_LOW, _HIGH, _ULTRA = (100e3, 350e6), (240e6, 959e6), (100e3, 800e6)
#: What `calc` shows, where it differs from what `calc` takes.
_CALC = {"a16": "aver16"}


class TinySa(ShellReceiver):
    has_phase = False
    _takes = ("bandwidth", "span")
    _mode = ""

    def _identify(self) -> str:
        version = " ".join(self._version())
        if not version.lower().startswith("tinysa"):
            raise SettingsError(
                f"The {self.name} is not a tinySA: its version is {excerpt(version)}. "
                'For a NanoVNA, use driver = "nanovna".'
            )
        return version

    def _set_up(self) -> None:
        bandwidth, ultra = self._settings.bandwidth, self._touched.lower().startswith("tinysa4")
        high = not ultra and self.frequencies[-1] > _LOW[1]
        if not ultra:
            self._check_range(*(_HIGH if high else _LOW))
        if not self._mode:
            self._remember()
            if high:
                self._warn_that("measures this frequency at its HIGH connector.")
        self._mode = f"{'high' if high else 'low'} input"
        for command in (f"mode {self._mode}", "trace dBm", "calc off"):
            self._order(command)
        if ultra and not _ULTRA[0] <= self.frequencies[0] <= self.frequencies[-1] <= _ULTRA[1]:
            top = (self._front_panel_range() or _ULTRA)[1]
            self._check_range(_ULTRA[0], top, " Its ultra mode, if it is off, goes higher.")
        # It cannot say whether its bandwidth is automatic, so none is left as found.
        self._order(f"rbw {bandwidth / 1e3:g}" if bandwidth else "rbw auto")

    def _remember(self) -> None:
        self._remember_sweep()
        calc = self._find("calc", r"^([A-Z][A-Z\d]+)$").lower()
        kilohertz = self._find("rbw", r"^([\d.]+ ?k?)Hz$")
        if kilohertz:
            kilohertz = f"{float(kilohertz.rstrip('k')) / (1 if 'k' in kilohertz else 1e3):g}"
        self._found |= {
            "trace": self._find("trace", r"^\d: (\w+) "),
            "calc": _CALC.get(calc, calc),
            "rbw": kilohertz,
        }

    def _order(self, command: str) -> None:
        if reply := self._command(command):
            raise Refusal(f"it answered {excerpt(command)} with {excerpt(reply[0])}")

    def _restore(self) -> list[str]:
        unreadable = f"its mode, now {self._mode}, and whether its bandwidth was automatic"
        return [*super()._restore(), *[unreadable] * bool(self._mode)]

    def _measure(self) -> Amplitudes:
        half = min(self._span / 2, self._frequency)
        wanted = np.linspace(round(self._frequency - half), round(self._frequency + half), _POINTS)
        steps = max(_POINTS, 2 * self._span / (self._settings.bandwidth or np.inf))
        return peak_amplitude(self._scan(wanted, _MASK, 3, SECONDS_PER_POINT * steps)[:, 1])
