"""The HP and Agilent 8753 and 8720 families, which predate SCPI. Never run on hardware."""

import numpy as np

from vantenna_instruments.errors import Glitch, NoReading, SettingsError, Silence, excerpt
from vantenna_instruments.receivers.base import Amplitudes, Receiver
from vantenna_instruments.replies import identify, number, read_errors

_POINTS = (3, 11, 26, 51, 101, 201, 401, 801, 1601)
#: A two-port correction takes four sweeps, and each has to retrace and change bands.
_SWEEP_MARGIN = 6.0
#: Seconds, a judgement: with an interpolated calibration, a learn string can take over a minute.
_LONGEST_RESTORE = 180.0


class Hp8753(Receiver):
    """It takes the nearest setting that it has without a word, so each is read back."""

    advice = (
        "Check that it is switched on, that the resource has its GPIB address (usually 16), and "
        "that it is set to be a talker and listener, not the system controller."
    )
    _takes = ("bandwidth", "setup")
    #: Its whole front panel, in its own format.
    _learnt = b""

    def _identify(self) -> str:
        return identify(self._link, "OUTPIDEN;")

    def _set_up(self) -> None:
        first, last, bandwidth = *self.frequencies[[0, -1]], self._settings.bandwidth
        self._points = len(self.frequencies) if len(self.frequencies) > 1 else _POINTS[0]
        self._errors()
        if not self._learnt:
            self._link.write("FORM1;OUTPLEAS;")
            self._learnt = self._block()
        if first == last:
            tuning, ends = f"CWTIME;CWFREQ {first:.0f} HZ;", ["CWFREQ"]
        else:
            tuning, ends = f"LINFREQ;STAR {first:.0f} HZ;STOP {last:.0f} HZ;", ["STAR", "STOP"]
        narrowing = f"IFBW {bandwidth:g};" if bandwidth else ""
        parameter = self._settings.parameter
        # A running average would mix positions.
        self._link.write(f"{parameter};{tuning}POIN {self._points};{narrowing}AVERO0;FORM3;")
        for command in self._settings.setup:
            self._link.write(command.rstrip(";") + ";")
        if (points := self._ask("POIN")) != self._points:
            raise SettingsError(
                f"frequency.points: the {self.name} sweeps {points:g} points where {self._points} "
                f"were asked for. Give one of {', '.join(map(str, _POINTS))}."
            )
        tuned = np.array([self._ask(end) for end in ends])
        self._check_frequencies(tuned, np.array([first, last][: len(ends)]))
        asked = {"power_dbm": "POWE", "bandwidth_hz": "IFBW", "calibration": "CORR"}
        state = {key: self._ask(name) for key, name in asked.items()}
        self._note_state({key: int(v) if v.is_integer() else v for key, v in state.items()})
        self._check_bandwidth(state["bandwidth_hz"])
        self._patience = self._connection.timeout + _SWEEP_MARGIN * self._ask("SWET")
        for entry in self._errors():  # such as that the calibration has gone off
            self._warn_that(f"reported {excerpt(entry)} while it was set up.")

    def _restore(self) -> list[str]:
        if self._learnt:
            block = b"#A" + len(self._learnt).to_bytes(2, "big") + self._learnt
            self._link.write("FORM1;INPULEAS;")
            self._link.send(block, "its earlier settings", _LONGEST_RESTORE)
            self._wait_until_restored()
        return [f"its settings, since it reported {excerpt(entry)}" for entry in self._errors()]

    def _wait_until_restored(self) -> None:
        """It answers nothing meanwhile, and must not be sent a device clear."""
        self._link.write("OUTPIDEN;", timeout=_LONGEST_RESTORE)
        self._link.allow()
        try:
            self._link.peek()
        except Silence:
            self._warn_that("is taking its settings back, which can last over a minute. Waiting.")
            self._link.allow(_LONGEST_RESTORE)
        self._link.read_line()

    def _measure(self) -> Amplitudes:
        # Its OPC? goes before the command that it waits for.
        if number(reply := self._link.query("OPC?;SING;", timeout=self._patience)) != 1:
            raise Glitch(f"it answered 'OPC?' with {excerpt(reply)}")
        self._link.write("OUTPDATA;", timeout=self._patience)
        data = self._block()
        if errors := self._errors():
            raise NoReading(f"it reported {excerpt(errors[0])}")
        if len(data) != 16 * self._points:
            raise Glitch(f"it sent {len(data)} bytes for {self._points} complex points")
        return self._complex(np.frombuffer(data, ">f8").astype(float))

    def _ask(self, setting: str) -> float:
        return number(self._link.query(f"{setting}?;"))

    def _block(self) -> bytes:
        self._link.peek()
        head = self._link.read_exactly(4)
        if not head.startswith(b"#A"):
            raise Glitch(f"it sent {excerpt(head)} where a block belongs")
        return self._link.read_exactly(int.from_bytes(head[2:], "big"))

    def _errors(self) -> list[str]:
        return read_errors(self._link, "OUTPERRO;")
