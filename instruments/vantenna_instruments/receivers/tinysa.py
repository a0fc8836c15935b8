"""The tinySA and tinySA Ultra spectrum analysers. Never run on hardware."""

import numpy as np

from vantenna_instruments.errors import Glitch, Refusal, SettingsError, excerpt
from vantenna_instruments.receivers.base import Amplitudes, peak_amplitude
from vantenna_instruments.receivers.shell import SECONDS_PER_POINT, ShellReceiver
from vantenna_instruments.replies import Floats

#: Between points that lie further apart than its bandwidth, it takes the peak of further steps.
_POINTS = 51
#: Frequency and the measured trace. The NanoVNA's mask would give the stored trace.
_MASK = 3
#: Hz: the first model's two connectors, and the Ultra without its ultra mode.
_LOW, _HIGH, _ULTRA = (100e3, 350e6), (240e6, 959e6), (100e3, 800e6)
#: What `calc` shows, where it differs from what `calc` takes.
_CALC = {"a16": "aver16"}
#: kHz: the most that `rbw` takes. For its most, the first model makes and reports 620.7 kHz.
_WIDEST, _WIDEST_ULTRA = 600.0, 850.0
#: Of `scanraw`: its counts in a dB, and the dB that firmware with no `zero` command adds.
_COUNTS_PER_DB, _USUAL_ZERO = 32, 128
#: dB between the medians of two sweeps: about five standard deviations, for noise at 51 points.
_SAME_LEVEL = 6.0
#: A judgement: its automatic attenuator can move the noise floor between the first sweeps.
_COMPARISONS = 3
_UNDO_TRACE_MATHS = "Switch NORMALIZE and SUBTRACT off for trace 1, in its TRACE menu."


class TinySa(ShellReceiver):
    """It is read by `scan`, which works its automatic attenuator, and prints its first trace."""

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
            self._remember(_WIDEST_ULTRA if ultra else _WIDEST)
            if high:
                self._warn_that("measures this frequency at its HIGH connector.")
        self._mode = f"{'high' if high else 'low'} input"
        for command in (f"mode {self._mode}", "trace dBm", "calc off"):
            self._order(command)
        self._command("trace 1 freeze off")  # firmware that refuses this is checked below
        if ultra and not _ULTRA[0] <= self.frequencies[0] <= self.frequencies[-1] <= _ULTRA[1]:
            top = (self._front_panel_range() or _ULTRA)[1]
            self._check_range(_ULTRA[0], top, " Its ultra mode, if it is off, goes higher.")
        # It cannot say whether its bandwidth is automatic, so none is left as found.
        self._order(f"rbw {bandwidth / 1e3:g}" if bandwidth else "rbw auto")
        self._check_trace()

    def _check_trace(self) -> None:
        """No command tells whether a trace is normalised or subtracted, so compare its levels."""
        for _ in range(_COMPARISONS):
            if (detected := self._detector_levels()) is None:
                if not self.identity:
                    self._warn_that(f"cannot show that it reads in dBm. {_UNDO_TRACE_MATHS}")
                return
            if abs(difference := np.median(self._trace()) - np.median(detected)) < _SAME_LEVEL:
                return
        raise SettingsError(
            f"The {self.name} does not read in dBm: its trace is {difference:+.0f} dB from the "
            f"level at its detector. {_UNDO_TRACE_MATHS}"
        )

    def _detector_levels(self) -> Floats | None:
        """In dBm, by `scanraw`, which passes through no trace. None if the firmware lacks it."""
        zero = int(self._find("zero", r"^(-?\d+)dBm$") or _USUAL_ZERO)
        wanted = self._band()
        stop = wanted[-1] + wanted[1] - wanted[0]  # it ends one step short
        command = f"scanraw {wanted[0]:.0f} {stop:.0f} {_POINTS}"
        self._link.write(command, timeout=self._connection.timeout + self._sweep_time())
        self._link.read_until(command.encode())
        if self._link.peek() != b"{":
            self._link.read_until(b"ch>")
            return None
        reply = self._link.read_exactly(3 * _POINTS + 2)[1:-1]
        self._link.read_until(b"ch>")
        points = np.frombuffer(reply, [("mark", "S1"), ("count", "<i2")])
        if (points["mark"] != b"x").any():
            raise Glitch(f"its reply to {excerpt(command)} was garbled")
        return points["count"] / _COUNTS_PER_DB - zero

    def _remember(self, widest: float) -> None:
        self._remember_sweep()
        calc = self._find("calc", r"^([A-Z][A-Z\d]+)$").lower()
        kilohertz = self._find("rbw", r"^([\d.]+ ?k?)Hz$")
        if kilohertz:
            reported = float(kilohertz.rstrip("k")) / (1 if "k" in kilohertz else 1e3)
            kilohertz = f"{min(reported, widest):g}"
        self._found |= {
            "trace": self._find("trace", r"^\d: (\w+) "),
            "calc": _CALC.get(calc, calc),
            "rbw": kilohertz,
        }

    def _order(self, command: str) -> None:
        if reply := self._command(command):
            raise Refusal(f"it answered {excerpt(command)} with {excerpt(reply[0])}")

    def _restore(self) -> list[str]:
        left = super()._restore()
        if self._mode:
            left.append(
                f"its mode, now {self._mode}, and whether its bandwidth was automatic or its "
                "trace frozen"
            )
        return left

    def _measure(self) -> Amplitudes:
        return peak_amplitude(self._trace())

    def _trace(self) -> Floats:
        return self._scan(self._band(), _MASK, 3, self._sweep_time())[:, 1]

    def _band(self) -> Floats:
        half = min(self._span / 2, self._frequency)
        return np.linspace(round(self._frequency - half), round(self._frequency + half), _POINTS)

    def _sweep_time(self) -> float:
        steps = max(_POINTS, 2 * self._span / (self._settings.bandwidth or np.inf))
        return SECONDS_PER_POINT * steps
