"""The NanoVNA's text shell, from firmware 0.7.1. Never run on hardware."""

import numpy as np

from vantenna_instruments.errors import SettingsError, excerpt
from vantenna_instruments.receivers.base import Amplitudes
from vantenna_instruments.receivers.shell import SECONDS_PER_POINT, ShellReceiver

_MOST_POINTS = 101
#: Frequency, S11 and S21. Unless S11 is measured too, a calibration corrects S21 with rubbish.
_MASK = 7
#: Hz: what the first NanoVNA and all since can make, and the limits of NanoVNA-D's firmware.
_SURE, _USUAL = (50e3, 900e6), (600.0, 2.7e9)
_HERTZ = r"^bandwidth \d+ \((\d+)Hz\)"


class NanoVna(ShellReceiver):
    _takes = ("bandwidth",)

    def _identify(self) -> str:
        version = self._version()
        if "tinysa" in " ".join(version).lower():
            raise SettingsError(
                f"The {self.name} is a tinySA ({excerpt(version[0])}), which reads only a level. "
                'Use driver = "tinysa".'
            )
        return " ".join(["NanoVNA", *version])

    def _set_up(self) -> None:
        self._remember_sweep()
        if not _SURE[0] <= self.frequencies[0] <= self.frequencies[-1] <= _SURE[1]:
            self._check_range(*(self._front_panel_range() or _USUAL))
        if wanted := self._settings.bandwidth:
            if "bandwidth" not in self._found:
                if not (divider := self._find("bandwidth", r"^bandwidth (\d+) \(")):
                    raise SettingsError(
                        f"receiver.bandwidth: the firmware of the {self.name} cannot be set to "
                        "one in hertz. Remove the key, and set it on the unit."
                    )
                self._found["bandwidth"] = divider
            # One argument would be a divider. The firmware keeps 16 bits of the hertz.
            self._command(f"bandwidth {min(max(wanted, 1), 65535):.0f} 1")
        state: dict[str, object] = {}
        if hertz := self._find("bandwidth", _HERTZ):
            self._check_bandwidth(int(hertz))
            state["bandwidth_hz"] = int(hertz)
        if drive := self._find("power", r"^power: (\d+)"):
            state["power_setting"] = int(drive)
        if (terms := " ".join(self._command("cal"))) != "cal?":
            state["calibration"] = int("cal'ed" in terms)
        self._note_state(state)
        if state.get("calibration") and self._settings.parameter == "S11" and not self.identity:
            self._check_calibrated_span()

    def _check_calibrated_span(self) -> None:
        """Beyond its calibration it applies the terms of the nearer end, and still says cal'ed."""
        ends = [float(end) for end in self._found["sweep"].split()[:2]]
        if ends and not ends[0] - 1 <= self.frequencies[0] <= self.frequencies[-1] <= ends[1] + 1:
            self._warn_that(
                f"was found sweeping {ends[0] / 1e6:.10g} to {ends[1] / 1e6:.10g} MHz. If that is "
                "the span of its calibration, S11 outside it is wrong. Calibrate over this sweep."
            )

    def _measure(self) -> Amplitudes:
        parts = self._segments(_MOST_POINTS)
        rows = np.concatenate([self._scan(p, _MASK, 5, SECONDS_PER_POINT * len(p)) for p in parts])
        columns = [1, 2] if self._settings.parameter == "S11" else [3, 4]
        return self._complex(rows[:, columns].ravel())
