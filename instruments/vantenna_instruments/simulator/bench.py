"""The physics of the simulated range: a motor, a field, noise, and the faults that befall them."""

import math
import random
import threading
import time
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

#: S21 with the axis at a position, in degrees or millimetres, at each frequency in Hz.
Field = Callable[[float, NDArray[np.float64]], NDArray[np.complex128]]
#: S11 of the antenna, with its cable, at each frequency in Hz.
Reflection = Callable[[NDArray[np.float64]], NDArray[np.complex128]]

FAULTS = ("late-reply", "dropped-connection", "overload", "stalled-motor", "failed-poll", "restart")
FLOOR_DBM = -160.0
#: The errors of a port that a calibration removes: directivity, source match and tracking.
_DIRECTIVITY, _SOURCE_MATCH, _TRACKING = 0.03 - 0.02j, 0.05 + 0.04j, 0.8 - 0.3j


class Faults:
    """Each fault strikes at random, with the chance given for it, or when a test arms it."""

    def __init__(
        self, chances: Mapping[str, float] | None = None, *, seed: int = 0, lateness: float = 2.0
    ) -> None:
        self.chances = dict(chances or {})
        #: Seconds by which a late reply is late.
        self.lateness = lateness
        self.struck: list[tuple[str, str]] = []
        self._seed = seed
        self._dice: dict[tuple[str, str], random.Random] = {}
        self._armed: dict[tuple[str, str], list[int]] = {}

    def arm(self, fault: str, role: str, *, after: int = 0, times: int = 1) -> None:
        """Let `after` chances pass for the "receiver" or "positioner", then strike."""
        self._armed[fault, role] = [after, times]

    def strikes(self, fault: str, role: str) -> bool:
        dice = self._dice.setdefault((fault, role), random.Random(f"{self._seed} {fault} {role}"))
        hit = dice.random() < self.chances.get(fault, 0.0)
        if armed := self._armed.get((fault, role)):
            armed[0] -= 1
            hit |= -armed[1] <= armed[0] < 0
        if hit:
            self.struck.append((fault, role))
        return hit


class Motor:
    """Slews at a steady speed, in units per second, and lands `error` from its target."""

    def __init__(self, speed: float, faults: Faults, error: float = 0.0) -> None:
        self.speed, self.error = speed, error
        self._faults = faults
        self._move = (0.0, 0.0, 0.0)
        self.jammed = False
        self._visited = [0.0, 0.0]

    @property
    def swept(self) -> tuple[float, float]:
        """The lowest and the highest position that it has truly reached."""
        return min(self._visited[0], self.position), max(self._visited[1], self.position)

    def place(self, position: float) -> None:
        """Stand it there by hand, and forget where it has been."""
        self._move, self._visited = (position, position, 0.0), [position, position]

    @property
    def position(self) -> float:
        origin, target, began = self._move
        if self.speed == math.inf:
            return target
        travelled = (time.monotonic() - began) * self.speed
        if travelled >= abs(target - origin):
            return target
        return origin + math.copysign(travelled, target - origin)

    @property
    def running(self) -> bool:
        """Whether it is being driven. A jammed motor is, until it is told to stop."""
        return self.jammed or self.position != self._move[1]

    def go(self, target: float) -> None:
        origin, self._visited = self.position, list(self.swept)
        self.jammed = self.jammed or self._faults.strikes("stalled-motor", "positioner")
        end = origin + (target - origin) / 4 if self.jammed else target + self.error
        self._move = (origin, end, time.monotonic())

    def stop(self) -> None:
        position, self._visited = self.position, list(self.swept)
        self._move, self.jammed = (position, position, 0.0), False


class Bench:
    """What the simulated receiver and positioner share."""

    def __init__(
        self,
        field: Field,
        *,
        speed: float = math.inf,
        noise_db: float = -math.inf,
        sweep_time: float = 0.0,
        seed: int = 0,
        faults: Faults | None = None,
        reflection: Reflection = lambda frequencies: np.full(len(frequencies), 0.1 - 0.2j),
        calibrated: bool = False,
    ) -> None:
        self.field, self.reflection = field, reflection
        #: Whether the bench-top analysers start with a calibration on.
        self.calibrated = calibrated
        self.faults = faults or Faults(seed=seed)
        self.motor = Motor(speed, self.faults)
        self.sweep_time = sweep_time
        #: A generator's "frequency", "power" and "output". None: 0 dBm at any frequency.
        self.generator: Mapping[str, float] | None = None
        self.closing = threading.Event()
        self._noise = 10 ** (noise_db / 20) / math.sqrt(2)
        self._random = np.random.default_rng(seed)

    def measure(self, frequencies: NDArray[np.float64]) -> NDArray[np.complex128]:
        """S21 wherever the axis is at this instant, moving or not."""
        return self._noisy(self.field(self.motor.position, frequencies))

    def reflect(self, frequencies: NDArray[np.float64], calibrated: bool) -> NDArray[np.complex128]:
        """S11, as a port with or without its calibration reads it."""
        s11 = self.reflection(frequencies)
        if not calibrated:
            s11 = _DIRECTIVITY + _TRACKING * s11 / (1 - _SOURCE_MATCH * s11)
        return self._noisy(s11)

    def _noisy(self, values: NDArray[np.complex128]) -> NDArray[np.complex128]:
        noise = self._random.normal(size=(2, len(values))) * self._noise
        return values + noise[0] + 1j * noise[1]

    def detect(self, tuned: float, span: float) -> float:
        """The dBm that a receiver without a source of its own finds within its span."""
        carrier = self.generator or {"frequency": tuned, "power": 0.0, "output": True}
        frequency, dbm = carrier["frequency"], carrier["power"]
        noise = complex(*self._random.normal(size=2)) * self._noise
        heard = carrier["output"] and abs(frequency - tuned) <= span / 2
        signal = self.field(self.motor.position, np.array([frequency]))[0] if heard else 0
        return 20 * math.log10(max(abs(signal * 10 ** (dbm / 20) + noise), 10 ** (FLOOR_DBM / 20)))
