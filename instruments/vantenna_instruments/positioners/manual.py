"""An operator as the positioner, which makes a range of any bench."""

from vantenna_instruments.errors import InstrumentError
from vantenna_instruments.operator import typed_position
from vantenna_instruments.positioners.arrival import Status
from vantenna_instruments.positioners.base import Positioner


class Manual(Positioner):
    """Enter confirms the position asked for; a number records the one that was set."""

    units = ("deg", "mm")
    _position = 0.0

    def _reconnect(self) -> None:
        self.identity, self._ready = self._identify(), True

    def _identify(self) -> str:
        return "set by hand"

    def find_zero(self) -> None:
        """The operator reads the scale."""

    def _leg(self, target: float, careful: bool) -> bool:
        self._go(target)
        return True

    def _go(self, target: float) -> None:
        unit = self._plan.unit
        prompt = f"Set {target:g} {unit} and press Enter, or type the position you set: "
        doubted = None
        while True:
            answer = self._operator.ask(prompt)
            if answer is None or answer.strip().lower() in ("q", "quit"):
                raise InstrumentError(f"Nobody confirmed the position {target:g} {unit}.")
            agreed = answer.strip().lower() in ("", "y", "yes", "ok")
            position = target if agreed else typed_position(answer, unit)
            if position is None:
                self._warn(f"Type a number of {unit}, Enter alone for {target:g}, or q to stop.")
                continue
            self._position = position
            near = self.apart(position, target) <= max(self.tolerance, self._plan.step / 2)
            if near or position == doubted:
                return
            doubted = position
            self._warn(f"{doubted:g} is far from {target:g} {unit}. If it is right, type it again.")

    def is_near(self, position: float, target: float) -> bool:
        return True  # the operator has vouched for it

    def _status(self) -> Status:
        return Status(self._position, moving=False)

    def _halt(self) -> None:
        """There is no motor."""

    def stop(self) -> bool:
        return True
