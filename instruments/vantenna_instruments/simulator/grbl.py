"""Simulated GRBL 1.1 and FluidNC boards, whose X axis is the bench's motor."""

import re

from vantenna_instruments.simulator.bench import Bench
from vantenna_instruments.simulator.server import NUMBER, Device

_BANNER = b"\r\nGrbl 1.1h ['$' for help]\r\n"
_NO_SWITCH = "ALARM:9\r\nok" + _BANNER.decode()


class GrblController(Device):
    """Its speed is the motor's, whatever the feed rate. Homing leaves the motor at 0."""

    role = "positioner"
    immediate = b"?!\x18"

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        #: Those of `$$`. Stock firmware has $1=25.
        self.settings: dict[int, float] = {1: 255, 13: 0, 20: 0, 22: 0, 23: 0, 27: 1, 130: 200}
        #: The letters of its build: H homes one axis alone, and Z counts from home.
        self.options = "V"
        #: As an Arduino does. Other boards neither restart nor greet.
        self.restarts_on_opening = True
        self.has_z_switch = True
        #: Where the motor stands when the machine reads 0, and the G54 offset, which is stored.
        self.origin = self.work_offset = 0.0
        self.locked = self._held = self._has_feed = self._deaf = False
        self._reports = self._spindle = 0

    def fit_homing_switch(self, travel: float) -> None:
        """One at the low end, with the firmware built to home one axis."""
        self.settings |= {22: 1, 23: 1, 130: travel}
        self.options += "H"

    def greeting(self) -> bytes:
        return self.restart() if self.restarts_on_opening else b""

    def restart(self) -> bytes:
        """As after a power cut: it counts from wherever it stands."""
        self._reset()
        self.origin, self.locked = self.bench.motor.position, bool(self.settings[22])
        return _BANNER

    def _reset(self) -> None:
        self.bench.motor.stop()
        self._held = self._has_feed = self._deaf = False
        self._reports = self._spindle = 0

    def answer(self, command: str) -> bytes:
        motor = self.bench.motor
        if self.bench.faults.strikes("restart", self.role):
            return self.restart()  # and the command is lost while it boots
        if command == "\x18":
            alarm = b"ALARM:3\r\n" if motor.running else b""
            self._reset()
            self.locked |= bool(alarm)
            return alarm + _BANNER
        if command == "!":
            motor.stop()
            self._held = not self.locked
            return b""
        if self._deaf or (self._held and command != "?"):
            return b""
        return f"{self._report() if command == '?' else self._execute(command)}\r\n".encode()

    def _triple(self, millimetres: float) -> str:
        if self.settings[13]:
            return f"{millimetres / 25.4:.4f},0.0000,0.0000"
        return f"{millimetres:.3f},0.000,0.000"

    def _report(self) -> str:
        motor = self.bench.motor
        state = "Run" if motor.running else "Idle"
        state = "Alarm" if self.locked else "Hold:0" if self._held else state
        offset = "" if self._reports % 10 else f"|WCO:{self._triple(self.work_offset)}"
        self._reports += 1
        return f"<{state}|MPos:{self._triple(motor.position - self.origin)}|FS:0,0{offset}>"

    def _execute(self, command: str) -> str:
        motor = self.bench.motor
        if command.startswith("$"):
            return self._system(command)
        if self.locked:
            return "error:9"
        if speed := re.fullmatch(r"S(\d+)", command):
            self._spindle = int(speed[1])
        elif zero := re.fullmatch(rf"G10 ?L20 ?P[01] ?X({NUMBER})", command):
            self.work_offset, self._reports = motor.position - self.origin - float(zero[1]), 0
        elif move := re.fullmatch(rf"G1 ?X({NUMBER})(?: ?F({NUMBER}))?", command):
            self._has_feed |= move[2] is not None
            if not self._has_feed:
                return "error:22"
            machine = float(move[1]) + self.work_offset
            if self.settings[20] and not 0 <= machine - self._low_end() <= self.settings[130]:
                self.locked = self._deaf = True
                return "ALARM:2\r\n[MSG:Reset to continue]"
            motor.go(machine + self.origin)
        elif not re.fullmatch(r"(G21|G90| )*", command):
            return "error:20"
        return "ok"

    def _system(self, command: str) -> str:
        if command == "$G":
            return f"[GC:G0 G54 G17 G21 G90 G94 M5 M9 T0 F0 S{self._spindle}]\r\nok"
        if self.bench.motor.running:
            return "error:8"
        if command == "$I":
            return f"[VER:1.1h.20190825:simulated]\r\n[OPT:{self.options},15,128]\r\nok"
        if command == "$$":
            return "".join(f"${key}={value:g}\r\n" for key, value in self.settings.items()) + "ok"
        if command == "$X":
            self.locked = False
            return "ok"
        if command == "$H" or (command == "$HX" and "H" in self.options):
            return self._home(alone=command == "$HX") if self.settings[22] else "error:5"
        return "error:3"

    def _home(self, alone: bool) -> str:
        motor, self.locked = self.bench.motor, True
        if not (alone or self.has_z_switch):
            return _NO_SWITCH
        motor.go(0.0)
        while motor.running and not motor.jammed and not self.bench.closing.wait(0.002):
            pass
        if motor.jammed:
            self._reset()
            return _NO_SWITCH
        self.origin, self.locked = -self._home_position(), False
        return "ok"

    def _home_position(self) -> float:
        """What the machine reads once it is homed."""
        if "Z" in self.options:
            return 0.0
        pull_off, travel = self.settings[27], self.settings[130]
        return pull_off - travel if self.settings[23] else -pull_off

    def _low_end(self) -> float:
        """Of the travel that its soft limits allow, in machine coordinates."""
        return 0.0 if "Z" in self.options and self.settings[23] else -self.settings[130]


class FluidNcController(GrblController):
    """Its configuration says what the machine reads at home, and its travel runs from there."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.settings = {13: 0, 20: 0, 22: 0, 23: 0, 130: 200}
        self.options, self.mpos_mm = "PHS", 0.0

    def _system(self, command: str) -> str:
        if command == "$I":
            return f"[VER:3.9 FluidNC v3.9.1:simulated]\r\n[OPT:{self.options}]\r\nok"
        if command == "$/axes/x/homing/mpos_mm":
            return f"{command}={self.mpos_mm:.3f}\r\nok"
        return super()._system(command)

    def _home_position(self) -> float:
        return self.mpos_mm

    def _low_end(self) -> float:
        return self.mpos_mm if self.settings[23] else self.mpos_mm - self.settings[130]
