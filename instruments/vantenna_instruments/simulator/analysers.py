"""Simulated network analysers. Each knows its own family's commands and no other's."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from vantenna_instruments.simulator.scpi import NOT_A_NUMBER, ScpiDevice, ScpiError


def _names(argument: str) -> list[str]:
    return [word.strip("'\" ") for word in argument.split(",")]


class Analyser(ScpiDevice):
    """Its data is that of the last finished sweep, however old."""

    fewest_points = 1
    bandwidth = "SENSe:BWIDth[:RESolution]"
    sizes: Mapping[str, int] = {"REAL": 4, "REAL,32": 4, "REAL,64": 8}

    def add_commands(self) -> None:
        self.add_number("SENSe:FREQuency:STARt", "start", 1e7, 1e5, 2e10)
        self.add_number("SENSe:FREQuency:STOP", "stop", 2e10, 1e5, 2e10)
        self.add_number("SENSe:SWEep:POINts", "points", 201, self.fewest_points, 20001)
        self.add_number(self.bandwidth, "bandwidth", 1e5, 1, 1e6)
        self.add_number("SENSe:SWEep:TIME", "time", self.bench.sweep_time, 0, 1e5)
        self.add_number("SENSe:AVERage:COUNt", "count", 1, 1, 65536)
        self.add_number("SOURce:POWer", "power", 0, -60, 10)
        self.add_switch("SENSe:AVERage[:STATe]", "averaging", False)
        self.add_switch("SENSe:CORRection[:STATe]", "calibration", self.bench.calibrated)
        self.add_switch("INITiate:CONTinuous", "continuous", True)
        self.add_choice("SENSe:SWEep:TYPE", "type", "LINear")
        self.add_formats("ASCii,0")
        self.traces, self.selected = {"CH1_S11_1": "S11"}, "CH1_S11_1"
        self._old = self._new = np.zeros(0, dtype=complex)

    @property
    def frequencies(self) -> NDArray[np.float64]:
        return np.linspace(self.numbers["start"], self.numbers["stop"], int(self.numbers["points"]))

    def sweep(self, _: str = "") -> None:
        if self.traces.get(self.selected) == "S21":
            swept = self.bench.measure(self.frequencies)
        else:
            swept = self.bench.reflect(self.frequencies, bool(self.numbers["calibration"]))
        self._old, self._new = self._new, swept
        if self.numbers["averaging"] and len(self._old) == len(self._new):
            self._new = (self._old + self._new) / 2
        if self.bench.faults.strikes("overload", self.role):
            self._new[-1] = complex(NOT_A_NUMBER, NOT_A_NUMBER)
        self.start_sweep()

    def data(self, _: str) -> bytes:
        trace, points = self._old if self.busy else self._new, len(self.frequencies)
        if len(trace) != points:
            trace = np.zeros(points, dtype=complex)
        return self.encode(trace.view(float))

    def axis(self, _: str) -> bytes:
        return self.encode(self.frequencies)

    def define_named(self, argument: str) -> None:
        name, parameter = [*_names(argument), ""][:2]
        if name in self.traces:
            raise ScpiError(-221)
        self.traces[name] = parameter

    def select_named(self, argument: str) -> None:
        if _names(argument)[0] not in self.traces:
            raise ScpiError(-224)
        self.selected = _names(argument)[0]

    def add_named_traces(self) -> None:
        self.commands |= {
            "CALCulate:PARameter:SELect": self.select_named,
            "CALCulate:PARameter:SELect?": lambda _: f'"{self.selected}"',
            "CALCulate:PARameter:DELete": self._delete,
        }

    def _delete(self, argument: str) -> None:
        self.traces.pop(_names(argument)[0], None)

    def add_numbered_trace(self) -> None:
        self.commands |= {
            "CALCulate:PARameter:DEFine?": lambda _: self.traces[self.selected],
            "CALCulate:PARameter:DEFine": lambda name: self.traces.update({self.selected: name}),
            "CALCulate:PARameter:SELect": lambda _: None,
        }

    def initiate(self, _: str) -> None:
        if self.numbers["continuous"]:
            raise ScpiError(-213)
        self.sweep()


class Pna(Analyser):
    identity = "Keysight Technologies,N5227B,simulated,1"

    def add_commands(self) -> None:
        super().add_commands()
        self.add_choice("TRIGger[:SEQuence]:SOURce", "source", "IMMediate", "EXTernal", "MANual")
        self.add_choice("SENSe:AVERage:MODE", "averaging mode", "SWEep", "POINt")
        self.add_choice("SENSe:SWEep:MODE", "mode", "CONTinuous", "HOLD", "SINGle")
        self.add_named_traces()
        set_mode = self.commands["SENSe:SWEep:MODE"]

        def mode(argument: str) -> None:
            set_mode(argument)
            if self.words["mode"] == "SING" and self.words["source"] == "IMM":
                self.sweep()
                self.words["mode"] = "HOLD"

        self.commands |= {
            "SENSe:SWEep:MODE": mode,
            "SENSe:X[:VALues]?": self.axis,
            "CALCulate:DATA?": self.data,
            "CALCulate:PARameter[:DEFine]:EXTended": self.define_named,
            "CALCulate:PARameter:CATalog:EXTended?": self._catalogue,
            "DISPlay:WINDow:CATalog?": lambda _: '"EMPTY"',
            "DISPlay:WINDow:TRACe:FEED": lambda _: None,
            "SYSTem:ACTive:CHANnel?": lambda _: "1",
            "SYSTem:CAPability:HARDware:PORTs:COUNt?": lambda _: "2",
        }

    def _catalogue(self, _: str) -> str:
        return '"' + ",".join(f"{name},{kind}" for name, kind in self.traces.items()) + '"'


class Ena(Analyser):
    identity = "Keysight Technologies,E5071C,simulated,1"
    fewest_points = 2
    bandwidth = "SENSe:BANDwidth[:RESolution]"
    sizes: Mapping[str, int] = {"REAL": 8, "REAL32": 4}
    _armed = False

    def add_commands(self) -> None:
        super().add_commands()
        self.add_numbered_trace()
        self.add_choice("TRIGger[:SEQuence]:SOURce", "source", "INTernal", "BUS", "EXTernal")
        self.commands |= {
            "INITiate[:IMMediate]": self._arm,
            "TRIGger[:SEQuence]:SINGle": self._trigger,
            "SENSe:FREQuency:DATA?": self.axis,
            "CALCulate[:SELected]:DATA:SDATa?": self.data,
        }

    def _arm(self, _: str) -> None:
        if self._armed or self.numbers["continuous"]:
            raise ScpiError(-213)
        self._armed = True

    def _trigger(self, _: str) -> None:
        if self.words["source"] != "BUS" or not (self._armed or self.numbers["continuous"]):
            raise ScpiError(-211)
        self._armed = False
        self.sweep()


class CopperMountain(Ena):
    identity = "CMT, M5180, simulated, 1"
    bandwidth = Analyser.bandwidth


class FieldFox(Analyser):
    identity = "Keysight Technologies,N9918A,simulated,1"
    fewest_points = 3

    def add_commands(self) -> None:
        super().add_commands()
        self.add_numbered_trace()
        self.add_choice("INSTrument[:SELect]", "application", "NA")
        self.words["order"] = "SWAP"
        self.commands |= {"INITiate[:IMMediate]": self.initiate, "CALCulate:DATA:SDATa?": self.data}


class Znb(Analyser):
    identity = "Rohde-Schwarz,ZNB8-2Port,simulated,1"

    def add_commands(self) -> None:
        super().add_commands()
        self.add_named_traces()
        self.commands |= {
            "CALCulate:PARameter:SDEFine": self.define_named,
            "CALCulate:DATA:STIMulus?": self.axis,
            "CALCulate:DATA?": self.data,
            "INITiate[:IMMediate]": self.initiate,
        }
