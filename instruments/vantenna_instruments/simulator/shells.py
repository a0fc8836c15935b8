"""The simulated text shells of the NanoVNA and the tinySA, which look alike."""

from abc import abstractmethod

import numpy as np
from numpy.typing import NDArray

from vantenna_instruments.simulator.bench import FLOOR_DBM, Bench
from vantenna_instruments.simulator.server import Device


class Shell(Device):
    """`scan` takes any frequency and prints it back. Only the front panel's sweep is clamped."""

    ending = b"\r"
    reach, most_points = (0, 0), 101

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.sweep, self.paused = [1_000_000, 300_000_000, 101], False

    def answer(self, command: str) -> bytes:
        name, *arguments = command.split() or [""]
        action = getattr(self, f"do_{name}", None)
        lines = action(*arguments) if action else [f"{name}?"] * bool(name)
        return "\r\n".join([command, *lines, "ch> "]).encode()

    def do_resume(self) -> list[str]:
        self.paused = False
        return []

    def do_sweep(self, *arguments: str) -> list[str]:
        for at, value in enumerate(map(int, arguments)):
            self.sweep[at] = value if at == 2 else min(max(value, self.reach[0]), self.reach[1])
        return [] if arguments else [" ".join(map(str, self.sweep))]

    def do_scan(self, *arguments: str) -> list[str]:
        if len(arguments) != 4 or not all(map(str.isdecimal, arguments)):
            return ["usage: scan {start(Hz)} {stop(Hz)} [points] [outmask]"]
        start, stop, points, mask = map(int, arguments)
        if start > stop:
            return ["frequency range is invalid"]
        if not 1 < points <= self.most_points:
            return [f"sweep points exceeds range {self.most_points}"]
        frequencies, self.paused = np.linspace(start, stop, points).round(), True
        pairs = self.measure(frequencies, mask)
        self.bench.closing.wait(self.bench.sweep_time)
        return [
            f"{frequency:.0f} " * bool(mask & 1) + two * bool(mask & 2) + four * bool(mask & 4)
            for frequency, (two, four) in zip(frequencies, pairs, strict=False)
        ]

    @abstractmethod
    def measure(self, frequencies: NDArray[np.float64], mask: int) -> list[tuple[str, str]]:
        """What the mask's bits 2 and 4 print at each frequency."""


class NanoVnaShell(Shell):
    """As NanoVNA-D's firmware, with its enhanced-response calibration on."""

    reach = 600, 2_700_000_000
    divider = 3

    def do_version(self) -> list[str]:
        return ["1.2.00-simulated"]

    def do_cal(self) -> list[str]:
        return ["load isoln Es Er Et cal'ed "]

    def do_power(self) -> list[str]:
        return ["usage: power {0-3}|{255 - auto}", "power: 255"]

    def do_bandwidth(self, *arguments: str) -> list[str]:
        if arguments:
            value = int(arguments[0])
            self.divider = min(max(4000 // value - 1, 0), 511) if arguments[1:] else value & 511
        return [f"bandwidth {self.divider} ({4000 // (self.divider + 1)}Hz)"]

    def measure(self, frequencies: NDArray[np.float64], mask: int) -> list[tuple[str, str]]:
        self.sweep[2] = len(frequencies)
        s21 = np.where(frequencies > self.reach[1], 1e-3, self.bench.measure(frequencies))
        s21 = s21 if mask & 2 else 0.8 * s21  # corrected with an S11 that was never measured
        if self.bench.faults.strikes("overload", self.role):
            s21[-1] = np.nan
        return [("0.100000000 -0.200000000 ", f"{s.real:.9f} {s.imag:.9f} ") for s in s21]


class TinySaShell(Shell):
    """The Ultra, out of its ultra mode."""

    reach, most_points = (0, 800_000_000), 450
    version = "tinySA4_v1.4-simulated"
    unit, calc, rbw = "dBm", "OFF", 300.0
    _held = FLOOR_DBM

    def do_version(self) -> list[str]:
        return [self.version]

    def do_mode(self, *arguments: str) -> list[str]:
        bands = ("low",) if self.version.startswith("tinySA4") else ("low", "high")
        return [] if arguments[1:] and arguments[0] in bands else ["usage: mode [low] input|output"]

    def do_trace(self, unit: str = "") -> list[str]:
        self.unit = unit or self.unit
        return [] if unit else [f"1: {self.unit} -10.000000000 10.000000000 "]

    def do_calc(self, calc: str = "") -> list[str]:
        self.calc = calc.upper() or self.calc
        return [] if calc else ["usage: calc [{trace#}] off|minh|maxh", self.calc]

    def do_rbw(self, kilohertz: str = "") -> list[str]:
        if kilohertz != "auto" and not 0.2 <= float(kilohertz or 0) <= 850:
            return ["usage: rbw 0.2..850|auto", f"{self.rbw:g}kHz"]
        self.rbw = 3.0 if kilohertz == "auto" else float(kilohertz)
        return []

    def measure(self, frequencies: NDArray[np.float64], mask: int) -> list[tuple[str, str]]:
        if self.bench.faults.strikes("overload", self.role):
            return []  # as when its controls are touched
        level = self.bench.detect(frequencies.mean(), np.ptp(frequencies))
        self._held = max(level, self._held) if self.calc == "MAXH" else level
        levels = np.full(len(frequencies), FLOOR_DBM)
        levels[len(levels) // 2] = self._held
        levels += 107 * (self.unit == "dBuV")
        return [(f"{level:.6e} 0.000000 ", "-1.000000e+02 0.000000 ") for level in levels]
