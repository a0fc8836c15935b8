"""A simulated NanoVNA shell."""

import numpy as np

from vantenna_instruments.simulator.server import Device


class NanoVnaShell(Device):
    ending = b"\r"

    def answer(self, command: str) -> bytes:
        return "\r\n".join([command, *self._output(*command.split() or [""]), "ch> "]).encode()

    def _output(self, name: str, *arguments: str) -> list[str]:
        if name == "scan":
            return self._scan(arguments)
        known = {
            "": [],
            "resume": [],
            "version": ["1.2.00-simulated"],
            "info": ["Board: simulated"],
        }
        return known.get(name, [f"{name}?"])

    def _scan(self, arguments: tuple[str, ...]) -> list[str]:
        if len(arguments) != 4 or not all(map(str.isdecimal, arguments)):
            return ["usage: scan {start(Hz)} {stop(Hz)} [points] [outmask]"]
        start, stop, points, mask = map(int, arguments)
        if not 0 < start <= stop <= 2.7e9:
            return ["frequency range is invalid"]
        if not 0 < points <= 101:
            return ["sweep points exceeds range 101"]
        frequencies = np.linspace(start, stop, points).round()
        s21 = self.bench.measure(frequencies)
        if self.bench.faults.strikes("overload", self.role):
            s21[-1] = np.nan
        self.bench.closing.wait(self.bench.sweep_time)
        return [
            f"{frequency:.0f} " * bool(mask & 1)
            + "0.100000000 -0.200000000 " * bool(mask & 2)
            + f"{value.real:.9f} {value.imag:.9f} " * bool(mask & 4)
            for frequency, value in zip(frequencies, s21, strict=True)
        ]
