"""Simulated positioner controllers, each driving the bench's motor."""

import re

from vantenna_instruments.simulator.server import NUMBER, Device


class RotctldServer(Device):
    """Like Hamlib's, it says nothing to a command that it does not know.

    Models 601 to 614 stand for the GS-232 back ends and 801 for the Heathkit's, which add 360° to
    a negative target, and 201 for one that has no read-back.
    """

    role = "positioner"
    model = 1
    #: Of azimuth: the back end's own, and those in force, which `rotctld -C` can change.
    built_in_limits = limits = (-180.0, 450.0)
    #: Of `rotctld -o` and `-O`. They are added to a target, and wrongly to the stated limits too.
    offset = elevation_offset = 0.0
    elevation = 0.0

    def answer(self, command: str) -> bytes:
        motor, (low, high) = self.bench.motor, self.limits
        if command == "p" and self.model == 201:
            return b"RPRT -11\n"
        if command == "p" and self.bench.faults.strikes("failed-poll", self.role):
            return b"RPRT -5\n"
        if command == "p":
            angles = motor.position - self.offset, self.elevation - self.elevation_offset
            return "{:.2f}\n{:.2f}\n".format(*angles).encode()
        if command == "S":
            motor.stop()
            return b"RPRT 0\n"
        if command.startswith("P "):
            move = re.fullmatch(rf"P ({NUMBER}) ({NUMBER})", command)
            if not move:
                return b"RPRT -1\n"
            target, elevation = float(move[1]) + self.offset, float(move[2]) + self.elevation_offset
            if not (low <= target <= high and 0 <= elevation <= 90):
                return b"RPRT -1\n"
            motor.go(target + 360 * (target < 0 and self.model // 100 in (6, 8)))
            self.elevation = elevation
            return b"RPRT 0\n"
        state = (
            f"1\n{self.model}\nmin_az={low + self.offset:f}\nmax_az={high + self.offset:f}\n"
            f"min_el={self.elevation_offset:f}\nmax_el={90 + self.elevation_offset:f}\n"
            "south_zero=0\nrot_type=AzEl\ndone\n"
        )
        capabilities = (
            f"Caps dump for model:\t{self.model}\nMin Azimuth:\t\t{self.built_in_limits[0]:.2f}\n"
            f"Max Azimuth:\t\t{self.built_in_limits[1]:.2f}\nMin Elevation:\t\t0.00\n"
            "Max Elevation:\t\t90.00\n\nOverall backend warnings: 0\nRPRT 0\n"
        )
        replies = {"_": "simulated rotator\n", "\\dump_state": state, "\\dump_caps": capabilities}
        return replies.get(command, "").encode()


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
