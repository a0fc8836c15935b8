"""The simulated NanoVNA V2 and LiteVNA. Their binary commands are logged in hexadecimal."""

import struct
from collections import deque

import numpy as np
from numpy.typing import NDArray

from vantenna_instruments.receivers.nanovna_v2 import SIMULATED
from vantenna_instruments.simulator.bench import Bench
from vantenna_instruments.simulator.server import Device

_LENGTHS = {0x00: 1, 0x0D: 1, 0x18: 3, 0x20: 3, 0x21: 4, 0x22: 6, 0x23: 10}
_QUEUE, _MOST_POINTS, _REFERENCE = 127, 1024, 2**30


class NanoVnaV2Device(Device):
    """It sweeps on after every request, so its queue holds readings from before the next move.

    With firmware 1.1 or older in its registers, the first S21 of each sweep is wrong.
    """

    board, major = 3, 1

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.registers = bytearray(256)
        self.registers[0xF0:0xF5] = 2, 1, self.board, self.major, SIMULATED
        #: Whether the front panel has been taken over.
        self.remote = False
        self._queue: deque[bytes] = deque()
        self._next = 0

    def take(self, received: bytearray) -> str | None:
        if not received or len(received) < (length := _LENGTHS.get(received[0], 2)):
            return None
        command = received[:length].hex(" ")
        del received[:length]
        return command

    def answer(self, command: str) -> bytes:
        code, *rest = bytes.fromhex(command)
        if code == 0x0D:
            return b"2"
        if 0x10 <= code <= 0x12:
            return bytes(self.registers[rest[0] : rest[0] + 2 ** (code - 0x10)])
        if code == 0x18:
            self.bench.closing.wait(self.bench.sweep_time)
            self._measure(rest[1] - len(self._queue))
            reply = b"".join(self._queue.popleft() for _ in range(rest[1]))
            self._measure(min(_QUEUE - len(self._queue), 7))
            overload = rest[1] > 1 and self.bench.faults.strikes("overload", self.role)
            return bytes(8) + reply[8:] if overload else reply
        if 0x20 <= code <= 0x23:
            address, *value = rest
            self.registers[address : address + len(value)] = value
            self.remote = (address, value) != (0x26, [2])
            if address == 0x30:
                self._queue.clear()
        return b""

    def _measure(self, count: int) -> None:
        start, step, points = struct.unpack_from("<Q8xQ8xH", self.registers)
        indices = (self._next + np.arange(max(count, 0))) % min(max(points, 1), _MOST_POINTS)
        self._next += len(indices)
        if len(indices):
            frequencies = (start + step * indices).astype(float)
            s11, s21 = self.bench.reflect(frequencies, self._calibrated), self._s21(frequencies)
            if tuple(self.registers[0xF3:0xF5]) <= (1, 1):
                s21[indices == 0] *= 0.3
            waves = 1j * _REFERENCE * np.column_stack([np.ones(len(indices)), s11, s21])
            self._queue.extend(
                struct.pack("<6iH6x", *parts, index)
                for parts, index in zip(waves.view(float).round().astype(int), indices, strict=True)
            )

    @property
    def _calibrated(self) -> bool:
        return False

    def _s21(self, frequencies: NDArray[np.float64]) -> NDArray[np.complex128]:
        return self.bench.measure(frequencies) * (1.5j if self._calibrated else 1)


class LiteVnaDevice(NanoVnaV2Device):
    """Assumes the worst of what is not known: its calibrated mode outlasts a connection."""

    board = major = 2

    @property
    def _calibrated(self) -> bool:
        return self.registers[0x26] == 3
