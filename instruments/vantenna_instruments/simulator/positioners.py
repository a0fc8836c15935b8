"""Simulated positioner controllers, each driving the bench's motor."""

import re

from vantenna_instruments.simulator.server import Device

_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+))"


class RotctldServer(Device):
    """Like Hamlib's, it says nothing to a command that it does not know."""

    role = "positioner"
    limits = (-180.0, 450.0)

    def answer(self, command: str) -> bytes:
        motor, (low, high) = self.bench.motor, self.limits
        if command == "p":
            return f"{motor.position:.2f}\n0.00\n".encode()
        if command == "S":
            motor.stop()
            return b"RPRT 0\n"
        if command.startswith("P "):
            move = re.fullmatch(rf"P {_NUMBER} {_NUMBER}", command)
            if not (move and low <= float(move[1]) <= high and 0 <= float(move[2]) <= 90):
                return b"RPRT -1\n"
            motor.go(float(move[1]))
            return b"RPRT 0\n"
        state = (
            f"1\n1\nmin_az={low:f}\nmax_az={high:f}\nmin_el=0.000000\nmax_el=90.000000\n"
            "south_zero=0\nrot_type=AzEl\ndone\n"
        )
        return {"_": "simulated rotator\n", "\\dump_state": state}.get(command, "").encode()


class Ets2090Controller(Device):
    """A continuous table: it reads from 0 to 360, and in whole degrees until told N2."""

    role = "positioner"
    _decimals = 0

    def answer(self, command: str) -> bytes:
        motor = self.bench.motor
        if command in ("N1", "N2"):
            self._decimals = int(command[1]) - 1
        elif command == "ST":
            motor.stop()
        elif seek := re.fullmatch(rf"SK {_NUMBER}", command):
            target = float(seek[1]) if self._decimals else int(float(seek[1]))
            motor.go(target + 360 * round((motor.position - target) / 360))
        done = "0" if motor.running else "1"
        return {
            "*IDN?": "EMCO,2090-TT,simulated,1\n",
            "*OPC?": f"{done}\n",
            "CP?": f"{round(motor.position, self._decimals) % 360:.{self._decimals}f}\n",
        }.get(command, "").encode()


class GrblController(Device):
    """The X axis of GRBL 1.1. Its speed is the motor's, whatever the feed rate."""

    role = "positioner"
    immediate = b"?!\x18"
    #: Where the motor stood at power-up, and the G54 offset.
    origin = work_offset = 0.0
    #: The reach of its soft limits; 0 for none.
    travel = 0.0
    locked = False
    _held = _has_feed = False
    _reports = 0

    def greeting(self) -> bytes:
        self._reports = 0
        return b"\r\nGrbl 1.1h ['$' for help]\r\n"

    def restart(self) -> None:
        """As after a power cut: it counts from wherever it stands."""
        self.bench.motor.stop()
        self.origin, self._has_feed = self.bench.motor.position, False

    def answer(self, command: str) -> bytes:
        motor = self.bench.motor
        if command == "!":
            motor.stop()
            self._held = not self.locked
            return b""
        if command == "\x18":
            alarm = b"ALARM:3\r\n" if motor.running else b""
            motor.stop()
            self.locked, self._held, self._has_feed = self.locked or bool(alarm), False, False
            return alarm + self.greeting()
        return f"{self._report() if command == '?' else self._execute(command)}\r\n".encode()

    def _report(self) -> str:
        motor = self.bench.motor
        state = "Run" if motor.running else "Idle"
        state = "Alarm" if self.locked else "Hold:0" if self._held else state
        offset = "" if self._reports % 10 else f"|WCO:{self.work_offset:.3f},0.000,0.000"
        self._reports += 1
        return f"<{state}|MPos:{motor.position - self.origin:.3f},0.000,0.000|FS:0,0{offset}>"

    def _execute(self, command: str) -> str:
        if command == "$I":
            return "[VER:1.1h.20190825:simulated]\r\n[OPT:V,15,128]\r\nok"
        if command == "$$":
            return f"$20={bool(self.travel):d}\r\n$130={self.travel:.3f}\r\nok"
        if command in ("$X", "$H"):
            self.locked = False
            if command == "$H":
                self.origin = 0.0
                self.bench.motor.go(0.0)
                while self.bench.motor.running and not self.bench.closing.wait(0.01):
                    pass
            return "ok"
        if self.locked:
            return "error:9"
        if move := re.fullmatch(rf"G1 ?X{_NUMBER}(?: ?F{_NUMBER})?", command):
            self._has_feed |= move[2] is not None
            if not self._has_feed:
                return "error:22"
            machine = float(move[1]) + self.work_offset
            if self.travel and abs(machine) > self.travel:
                self.locked = True
                return "ALARM:2\r\n[MSG:Reset to continue]"
            self.bench.motor.go(machine + self.origin)
            return "ok"
        return "ok" if re.fullmatch(r"(G21|G90| )*", command) else "error:20"
