"""The NanoVNA V2 and the LiteVNA, which speak a binary protocol. Never run on hardware."""

import struct

import numpy as np

from vantenna_instruments.errors import Glitch, NoReading
from vantenna_instruments.link import Framing
from vantenna_instruments.receivers.base import Amplitudes, Receiver
from vantenna_instruments.replies import Floats

_NOTHING, _INDICATE, _READ, _READ_QUEUE = b"\x00", b"\x0d", b"\x10", b"\x18\x30"
_CLEAR_QUEUE, _HAND_BACK = b"\x20\x30\x00", b"\x20\x26\x02"
#: Ends its raw-sample mode, or the LiteVNA's calibrated one, which a program may have left on.
_PLAIN_DATA = b"\x20\x26\x00"
#: The last V2 firmware that spoils the first point of each sweep, according to nanovna-saver.
_LAST_WITH_BAD_START = (1, 1)
_RECORD = np.dtype([("waves", "<i4", 6), ("index", "<u2"), ("spare", "V6")])
#: Which wave of a record, over the first, gives each parameter.
_WAVES = {"S11": 1, "S21": 2}
#: Some builds cut a longer sweep short without a word; and the most records in one request.
_MOST_POINTS, _MOST_RECORDS = 1024, 255
#: Its queue drops records when it is full, and those come again only with a later sweep.
_MOST_SWEEPS = 8
_SECONDS_PER_RECORD = 0.1
#: Hz, from the makers' specifications. The units check none.
_LOWEST, _V2, _PLUS4, _LITE = 50e3, 3e9, 4.4e9, 6.3e9
#: Its identity is only numbers. By this minor version, our simulator has its data labelled.
SIMULATED = 255


class NanoVnaV2(Receiver):
    """It sweeps without pause and queues what it measures, so the queue is cleared each time.

    Nothing is acknowledged, so each request ends with the one command that has a fixed answer.
    """

    advice = (
        "Check its USB cable and the serial port's name, and that no other program has the port "
        'open. A NanoVNA with a text shell, such as the H and H4, needs driver = "nanovna".'
    )
    _framing = Framing(last="\x01", baud_rate=115200)
    _greetings = 0

    def _identify(self) -> str:
        # Its variant, 2, and its protocol, 1, round a run that differs from any earlier one.
        self._greetings += 1
        run = 3 + self._greetings % 32
        mark = _READ + b"\xf0" + _INDICATE * run + _READ + b"\xf1"
        versions = b"".join(_READ + bytes([register]) for register in (0xF2, 0xF3, 0xF4))
        self._link.send(_NOTHING * 8 + mark + versions, "a request for its version")
        self._link.read_until(b"\x02" + b"2" * run + b"\x01")
        board, major, minor = self._link.read_exactly(3)
        lite = board == major == 2
        self._highest = _LITE if lite else _PLUS4 if board >= 4 else _V2
        self._starts_badly = (major, minor) <= _LAST_WITH_BAD_START
        firmware = "simulated" if minor == SIMULATED else f"{major}.{minor}"
        return f"{'LiteVNA' if lite else 'NanoVNA V2'}, board {board}, firmware {firmware}"

    def _set_up(self) -> None:
        self._check_range(_LOWEST, self._highest)
        self._swept = b""
        self._link.send(_PLAIN_DATA, "the order for uncalibrated data")
        self._note_state({"calibration": 0})

    def _restore(self) -> list[str]:
        self._link.send(_HAND_BACK + _INDICATE, "the order to resume")
        self._check_step()
        return []

    def _measure(self) -> Amplitudes:
        values = np.concatenate([self._segment(part) for part in self._segments(_MOST_POINTS)])
        return self._complex(values.view(float))

    def _segment(self, wanted: Floats) -> Amplitudes:
        values = self._sweep(wanted)
        if self._starts_badly:  # so that frequency is taken again, as a sweep's second point
            values[0] = self._sweep(wanted[[0, 0]])[1]
        return values

    def _sweep(self, wanted: Floats) -> Amplitudes:
        points = len(wanted)
        start, step = round(wanted[0]), round((wanted[-1] - wanted[0]) / (points - 1))
        sweep = struct.pack("<BBQBBQ", 0x23, 0x00, start, 0x23, 0x10, step)
        sweep += struct.pack("<BBHBBH", 0x21, 0x20, points, 0x21, 0x22, 1)
        self._link.send(sweep * (sweep != self._swept) + _CLEAR_QUEUE, "its sweep")
        self._swept = sweep
        self._records(1)  # it may have been begun before the queue was cleared
        values, seen = np.zeros(points, dtype=complex), np.zeros(points, dtype=bool)
        wave = _WAVES[self._settings.parameter]
        batch = min(points, _MOST_RECORDS)
        for _ in range(_MOST_SWEEPS * -(-points // batch)):
            records = self._records(batch)
            waves, index = records["waves"].astype(float).view(complex), records["index"]
            if index.max() >= points:
                raise Glitch("it sent a point of another sweep")
            if not waves[:, 0].all():
                raise NoReading("it sent a reference wave of zero")
            values[index], seen[index] = waves[:, wave] / waves[:, 0], True
            if seen.all():
                return values
        raise Glitch(f"it sent only {seen.sum()} of the sweep's {points} points")

    def _records(self, count: int) -> np.ndarray:
        patience = self._connection.timeout + _SECONDS_PER_RECORD * count
        self._link.send(_READ_QUEUE + bytes([count]) + _INDICATE, "a request for data", patience)
        data = self._link.read_exactly(count * _RECORD.itemsize)
        self._check_step()
        return np.frombuffer(data, _RECORD)

    def _check_step(self) -> None:
        if self._link.read_exactly(1) != b"2":
            raise Glitch("its replies are out of step")
