"""A simulated HP 8753, which takes the nearest setting that it has without a word."""

import json
import re
from typing import Any

import numpy as np

from vantenna_instruments.simulator.bench import Bench
from vantenna_instruments.simulator.server import Device

_POINTS = (3, 11, 26, 51, 101, 201, 401, 801, 1601)
_BANDWIDTHS = (10, 30, 100, 300, 1000, 3000)
_SWITCHES = {
    **dict.fromkeys(("S11", "S21"), "parameter"),
    **dict.fromkeys(("LINFREQ", "CWTIME"), "sweep"),
    **dict.fromkeys(("AVERO0", "AVERO1"), "averaging"),
    **dict.fromkeys(("CONT", "HOLD"), "trigger"),
}


class Hp8753Device(Device):
    identity, reach = "HEWLETT PACKARD,8753D,simulated,6.14", (3e4, 3e9)
    #: Seconds for which it is deaf after taking a learn string, as it interpolates a calibration.
    learning_time = 0.0

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        #: What its learn string holds.
        self.panel: dict[str, Any] = {
            **{"STAR": self.reach[0], "STOP": self.reach[1], "CWFREQ": 1e9, "POIN": 201},
            **{"IFBW": 3000, "POWE": 0, "CORR": int(bench.calibrated), "SWET": bench.sweep_time},
            **{"parameter": "S11", "sweep": "LINFREQ", "averaging": "AVERO1", "trigger": "CONT"},
        }
        self.errors: list[str] = []
        self._form, self._trace = 4, np.zeros(0, dtype=complex)
        self._waits = self._learning = False

    def take(self, received: bytearray) -> str | None:
        if not received.startswith(b"#A"):
            return super().take(received)
        if len(received) < (size := 4 + int.from_bytes(received[2:4], "big")):
            return None
        block = received[:size].decode("latin-1")
        del received[:size]
        return block

    def answer(self, command: str) -> bytes:
        if command.startswith("#A") and self._learning:
            self.panel, self._learning = json.loads(command[4:]), False
            self.bench.closing.wait(self.learning_time)
            return b""
        return b"".join(self._execute(part.strip()) for part in command.split(";") if part.strip())

    def _execute(self, command: str) -> bytes:
        name, _, argument = command.partition(" ")
        waited, self._waits = self._waits, name == "OPC?"
        if name == "SING":
            self._sweep()
            return b"1\n" * waited
        if name.startswith("OUTP"):
            return self._output(name)
        if name[:-1] in self.panel and name.endswith("?"):
            return f"{self.panel[name[:-1]]:24.15E}\n".encode()
        if name in _SWITCHES:
            self.panel[_SWITCHES[name]] = name
        elif name in self.panel and argument:
            self._set(name, float(argument.removesuffix("HZ")))
        elif re.fullmatch("FORM[1-4]", name):
            self._form = int(name[4])
        elif name == "INPULEAS":
            self._learning = True
        elif name != "OPC?":
            self.errors.append('33,"SYNTAX ERROR"')
        return b""

    def _set(self, name: str, value: float) -> None:
        if offered := {"POIN": _POINTS, "IFBW": _BANDWIDTHS}.get(name):
            value = next((one for one in offered if one >= value), offered[-1])
        elif name != "POWE":
            value = min(max(value, self.reach[0]), self.reach[1])
        self.panel[name] = value

    def _sweep(self) -> None:
        panel, old = self.panel, self._trace
        ends = (
            2 * [panel["CWFREQ"]] if panel["sweep"] == "CWTIME" else [panel["STAR"], panel["STOP"]]
        )
        frequencies = np.linspace(ends[0], ends[1], panel["POIN"])
        if panel["parameter"] == "S21":
            new = self.bench.measure(frequencies)
        else:
            new = self.bench.reflect(frequencies, bool(panel["CORR"]))
        mixes = panel["averaging"] == "AVERO1" and len(old) == len(new)
        self._trace, panel["trigger"] = (old + new) / 2 if mixes else new, "HOLD"
        if self.bench.faults.strikes("overload", self.role):
            self._trace = self._trace / 2
            self.errors.append('59,"OVERLOAD ON INPUT B"')
        self.bench.closing.wait(self.bench.sweep_time)

    def _output(self, name: str) -> bytes:
        if name == "OUTPIDEN":
            return f"{self.identity}\n".encode()
        if name == "OUTPERRO":
            return (self.errors.pop(0) if self.errors else '0,"NO ERRORS"').encode() + b"\n"
        if name == "OUTPLEAS":  # with line feeds in it, as binary data may have
            data = json.dumps(self.panel, indent=0).encode()
        elif self._form in (2, 3):
            data = self._trace.view(float).astype(">f8" if self._form == 3 else ">f4").tobytes()
        else:
            return "".join(f"{s.real:24.15E},{s.imag:24.15E}\n" for s in self._trace).encode()
        return b"#A" + len(data).to_bytes(2, "big") + data


class Hp8720Device(Hp8753Device):
    identity, reach = "HEWLETT PACKARD,8720D,simulated,6.14", (5e7, 2.005e10)
