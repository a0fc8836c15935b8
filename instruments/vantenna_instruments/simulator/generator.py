"""A simulated SCPI generator."""

from vantenna_instruments.simulator.scpi import ScpiDevice


class SignalGenerator(ScpiDevice):
    """Assumes the worst of what its manual leaves open: it clips its level without a word."""

    role = "source"
    identity = "Agilent Technologies,N5182B,simulated,1"

    def add_commands(self) -> None:
        self.add_number("[SOURce:]FREQuency[:CW]", "frequency", 1e9, 9e3, 6e9)
        self.add_number("[SOURce:]POWer", "power", -110, -144, 30)
        self.add_choice("[SOURce:]FREQuency:MODE", "mode", "CW", "LIST")
        self.add_choice("UNIT:POWer", "unit", "DBM", "DBUV")
        self.add_switch("OUTPut[:STATe]", "output", False)
        self.add_switch("OUTPut:MODulation[:STATe]", "modulation", True)
        self._preset = dict(self.numbers)
        self.bench.generator = self.numbers

    def answer(self, command: str) -> bytes:
        if self.bench.faults.strikes("restart", self.role):
            self.numbers |= self._preset
        reply = super().answer(command)
        self.numbers["power"] = min(self.numbers["power"], 13.0)
        return reply
