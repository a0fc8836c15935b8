"""Simulated positioner controllers, each driving the bench's motor."""

import re

from vantenna_instruments.simulator.server import NUMBER, Device


class RotctldServer(Device):
    """Like Hamlib's, it says nothing to a command that it does not know.

    Models 601 to 613 stand for the GS-232 back ends, and 201 for one that has no read-back.
    """

    role = "positioner"
    model, limits = 1, (-180.0, 450.0)

    def answer(self, command: str) -> bytes:
        motor, (low, high) = self.bench.motor, self.limits
        if command == "p" and self.model == 201:
            return b"RPRT -11\n"
        if command == "p" and self.bench.faults.strikes("failed-poll", self.role):
            return b"RPRT -5\n"
        if command == "p":
            return f"{motor.position:.2f}\n0.00\n".encode()
        if command == "S":
            motor.stop()
            return b"RPRT 0\n"
        if command.startswith("P "):
            move = re.fullmatch(rf"P ({NUMBER}) ({NUMBER})", command)
            if not (move and low <= float(move[1]) <= high and 0 <= float(move[2]) <= 90):
                return b"RPRT -1\n"
            target = float(move[1])
            motor.go(target + 360 * (target < 0 and self.model // 100 == 6))
            return b"RPRT 0\n"
        state = (
            f"1\n{self.model}\nmin_az={low:f}\nmax_az={high:f}\nmin_el=0.000000\nmax_el=90.000000\n"
            "south_zero=0\nrot_type=AzEl\ndone\n"
        )
        return {"_": "simulated rotator\n", "\\dump_state": state}.get(command, "").encode()


class Ets2090Controller(Device):
    """A continuous table: it reads from 0 to 360, seeks by the shortest way, and ignores
    decimals until told N2."""

    role = "positioner"
    _decimals = 0

    def answer(self, command: str) -> bytes:
        motor = self.bench.motor
        if command in ("N1", "N2"):
            self._decimals = int(command[1]) - 1
        elif command == "ST":
            motor.stop()
        elif seek := re.fullmatch(rf"SK ({NUMBER})", command):
            target = float(seek[1]) if self._decimals else int(float(seek[1]))
            motor.go(target + 360 * round((motor.position - target) / 360))
        done = "0" if motor.running else "1"
        return {
            "*IDN?": "EMCO,2090-TT,simulated,1\n",
            "*OPC?": f"{done}\n",
            "CP?": f"{round(motor.position, self._decimals) % 360:.{self._decimals}f}\n",
        }.get(command, "").encode()
