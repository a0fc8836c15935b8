"""Simulated spectrum analysers and power meters."""

import numpy as np
from numpy.typing import NDArray

from vantenna_instruments.simulator.bench import FLOOR_DBM
from vantenna_instruments.simulator.scpi import NOT_A_NUMBER, ScpiDevice, ScpiError, block


class Meter(ScpiDevice):
    """Holds the level of its last finished measurement, however old."""

    _old = _new = FLOOR_DBM

    def add_commands(self) -> None:
        self.add_switch("INITiate:CONTinuous", "continuous", True)
        self.add_choice("UNIT:POWer", "unit", "W", "DBM")
        self.add_formats("ASCii")
        self.commands["INITiate[:IMMediate]"] = self.initiate

    def initiate(self, _: str = "") -> None:
        if self.numbers["continuous"] or self.busy:
            raise ScpiError(-213)
        level = self.bench.detect(self.numbers["frequency"], self.numbers.get("span", np.inf))
        holds_peaks = self.words.get("trace") == "MAXH"
        self._old, self._new = self._new, max(level, self._new) if holds_peaks else level
        if self.bench.faults.strikes("overload", self.role):
            self._new = self.overloaded()
        self.start_sweep()

    def overloaded(self) -> float:
        return NOT_A_NUMBER

    @property
    def level(self) -> float:
        dbm = self._old if self.busy else self._new
        return dbm if self.words["unit"] == "DBM" or dbm > 1e30 else 10 ** (dbm / 10 - 3)

    def fetch(self, _: str) -> bytes:
        return self.encode([self.level])


class PowerMeter(Meter):
    identity = "Keysight Technologies,N1913A,simulated,1"

    def add_commands(self) -> None:
        super().add_commands()
        self.add_number("[SENSe:]FREQuency", "frequency", 5e7, 1e3, 1e11)
        self.add_number("[SENSe:]AVERage:COUNt", "count", 4, 1, 1024)
        self.add_automatic("[SENSe:]AVERage:COUNt", "automatic")
        self.add_choice("TRIGger:SOURce", "source", "HOLD", "IMMediate", "BUS")
        self.commands |= {"READ?": self._read, "FETCh?": self.fetch}

    def _read(self, _: str) -> bytes:
        if self.words["source"] != "IMM":
            raise ScpiError(-214)
        self.initiate()
        self.wait()
        return self.fetch("")

    def overloaded(self) -> float:
        """A plausible number, which only the error queue gives away."""
        self.report(-231)
        return 20.0


class PowerSensor(Meter):
    identity = "ROHDE&SCHWARZ,NRP18S,simulated,1"

    def add_commands(self) -> None:
        super().add_commands()
        self.add_number("[SENSe:]FREQuency", "frequency", 5e7, 1e3, 1e11)
        self.add_number("[SENSe:]AVERage:COUNt", "count", 4, 1, 65536)
        self.add_switch("[SENSe:]AVERage:COUNt:AUTO", "automatic", True)
        self.add_switch("[SENSe:]AVERage[:STATe]", "averaging", True)
        self.add_choice("[SENSe:]FUNCtion", "function", "POWer:AVG")
        self.add_choice("[SENSe:]AVERage:TCONtrol", "filter", "MOVing", "REPeat")
        self.add_choice("TRIGger:SOURce", "source", "IMMediate")
        self.commands |= {
            "STATus:OPERation:CONDition?": lambda _: "16" if self.busy else "0",
            "FETCh?": self.fetch,
        }

    @property
    def averages(self) -> float:
        """The count that is in effect."""
        numbers = self.numbers
        return 1 if not numbers["averaging"] else 4 if numbers["automatic"] else numbers["count"]


class SpectrumAnalyser(Meter):
    """As the Rohde & Schwarz FSV."""

    identity = "Rohde&Schwarz,FSV-7,simulated,1"
    bandwidth = "[SENSe:]BANDwidth[:RESolution]"
    _on_peak = False

    def add_commands(self) -> None:
        super().add_commands()
        self.add_number("[SENSe:]FREQuency:CENTer", "frequency", 3.5e9, 9e3, 2e10)
        self.add_number("[SENSe:]FREQuency:SPAN", "span", 7e9, 0, 2e10)
        self.add_number(self.bandwidth, "bandwidth", 3e6, 1, 1e7)
        self.add_automatic(self.bandwidth, "automatic")
        self.add_number("[SENSe:]SWEep:TIME", "time", self.bench.sweep_time, 0, 1e4)
        self.add_readout()

    def add_readout(self) -> None:
        self.commands |= {
            "CALCulate:MARKer:MAXimum[:PEAK]": lambda _: setattr(self, "_on_peak", True),
            "CALCulate:MARKer:Y?": lambda _: f"{self.level if self._on_peak else FLOOR_DBM:.6f}",
        }

    def trace(self, points: int) -> NDArray[np.float64]:
        levels = np.full(points, FLOOR_DBM)
        levels[points // 2] = self.level
        return levels


class XSeries(SpectrumAnalyser):
    identity = "Keysight Technologies,N9030B,simulated,1"

    def add_readout(self) -> None:
        self.add_choice("INSTrument[:SELect]", "application", "SA")
        self.add_choice("TRACe:TYPE", "trace", "WRITe", "MAXHold")
        self.add_switch("[SENSe:]AVERage[:STATe]", "averaging", False)
        preset = dict(self.numbers)
        self.commands |= {
            "CONFigure:SANalyzer": lambda _: self.numbers.update(preset),
            "CONFigure:SANalyzer:NDEFault": lambda _: None,
            "READ:SANalyzer?": self._read,
        }

    def _read(self, _: str) -> bytes:
        self.initiate()
        self.wait()
        axis = self.numbers["frequency"] + self.numbers["span"] * np.linspace(-0.5, 0.5, 1001)
        return self.encode(np.column_stack([axis, self.trace(1001)]).ravel())


class Rigol(SpectrumAnalyser):
    identity = "Rigol Technologies,DSA832E,simulated,1"

    def add_readout(self) -> None:
        self.add_choice("TRACe:MODE", "trace", "WRITe", "MAXHold")
        self.commands |= {
            "*WAI": lambda _: None,
            "*OPC?": lambda _: "0" if self.busy else "1",
            "TRACe[:DATA]?": self.text_trace,
        }

    def text_trace(self, _: str) -> bytes:
        return block(",".join(f" {level:.6e}" for level in self.trace(601)).encode(), 9)


class Siglent(Rigol):
    """Assumes the worst of what its manual leaves open: nothing waits for the sweep."""

    identity = "Siglent Technologies,SSA3032X,simulated,1"
    bandwidth = "[SENSe:]BWIDth[:RESolution]"

    def add_readout(self) -> None:
        super().add_readout()
        self.commands["*OPC?"] = lambda _: "1"

    def text_trace(self, _: str) -> bytes:
        return "".join(f"{level:.6e}," for level in self.trace(751)).encode() + b"\x00"
