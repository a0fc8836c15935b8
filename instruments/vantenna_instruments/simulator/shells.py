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
        text = "".join(line + "\r\n" * (not line.startswith("{")) for line in [command, *lines])
        return f"{text}ch> ".encode("latin-1")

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
    divider, calibrated = 3, True

    def do_version(self) -> list[str]:
        return ["1.2.00-simulated"]

    def do_cal(self) -> list[str]:
        return ["load isoln Es Er Et " + "cal'ed " * self.calibrated]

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
        s11 = self.bench.reflect(frequencies, self.calibrated)
        if self.bench.faults.strikes("overload", self.role):
            s11[-1] = s21[-1] = np.nan
        return [
            (f"{back.real:.9f} {back.imag:.9f} ", f"{through.real:.9f} {through.imag:.9f} ")
            for back, through in zip(s11, s21, strict=True)
        ]


class TinySaShell(Shell):
    """The Ultra, out of its ultra mode, or by its `version` the first model."""

    reach, most_points = (0, 800_000_000), 450
    version = "tinySA4_v1.4-simulated"
    unit, calc, rbw = "dBm", "OFF", 300.0
    #: Whether its first trace is frozen, and the dBm that normalising or subtracting takes from it.
    frozen, reference = False, 0.0
    _held = FLOOR_DBM

    @property
    def _ultra(self) -> bool:
        return self.version.startswith("tinySA4")

    @property
    def _zero(self) -> int:
        return 174 if self._ultra else 128

    def do_version(self) -> list[str]:
        return [self.version]

    def do_mode(self, *arguments: str) -> list[str]:
        bands = ("low",) if self._ultra else ("low", "high")
        return [] if arguments[1:] and arguments[0] in bands else ["usage: mode [low] input|output"]

    def do_trace(self, *arguments: str) -> list[str]:
        if not arguments:
            return [f"1: {self.unit} -10.000000000 10.000000000 "]  # frozen or not
        if arguments[:2] == ("1", "freeze"):
            self.frozen = arguments[2:] == ("on",)
        else:
            self.unit = arguments[0]
        return []

    def do_calc(self, calc: str = "") -> list[str]:
        self.calc = calc.upper() or self.calc
        return [] if calc else ["usage: calc [{trace#}] off|minh|maxh", self.calc]

    def do_rbw(self, kilohertz: str = "") -> list[str]:
        widest = 850 if self._ultra else 600
        if kilohertz != "auto" and not 0.2 <= float(kilohertz or 0) <= widest:
            return [f"usage: rbw 0.2..{widest}|auto", f"{self.rbw:g}kHz"]
        self.rbw = 3.0 if kilohertz == "auto" else float(kilohertz)
        if not self._ultra and self.rbw > 577:  # it takes the next filter that it has
            self.rbw = 620.7
        return []

    def do_zero(self) -> list[str]:
        return ["usage: zero {level}", f"{self._zero}dBm"]

    def do_scanraw(self, start: str, stop: str, points: str) -> list[str]:
        """The detector's own levels, which pass through no trace."""
        frequencies = np.linspace(int(start), int(stop), int(points), endpoint=False)
        levels = _spectrum(self._detect(frequencies), len(frequencies))
        counts = np.round(32 * (levels + self._zero)).astype("<i2")
        return ["{" + "".join("x" + count.tobytes().decode("latin-1") for count in counts) + "}"]

    def _detect(self, frequencies: NDArray[np.float64]) -> float:
        return self.bench.detect(frequencies.mean(), np.ptp(frequencies))

    def measure(self, frequencies: NDArray[np.float64], mask: int) -> list[tuple[str, str]]:
        if self.bench.faults.strikes("overload", self.role):
            return []  # as when its controls are touched
        if not self.frozen:
            level = self._detect(frequencies)
            self._held = max(level, self._held) if self.calc == "MAXH" else level
        levels = _spectrum(self._held, len(frequencies)) - self.reference
        levels += 107 * (self.unit == "dBuV")
        return [(f"{_printed(level)} 0.000000 ", f"{_printed(-150)} 0.000000 ") for level in levels]


def _spectrum(peak: float, points: int) -> NDArray[np.float64]:
    levels = np.full(points, FLOOR_DBM)
    levels[points // 2] = peak
    return levels


def _printed(level: float) -> str:
    """As most of the tinySA's firmware prints it: a power of ten starts with ":", for 10."""
    mantissa, exponent = f"{level:.6e}".split("e")
    if abs(float(mantissa)) == 1:
        return f"{mantissa.replace('1', ':')}e{int(exponent) - 1:+03d}"
    return f"{mantissa}e{exponent}"
