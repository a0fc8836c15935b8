"""Where the cells of .xls and .xlsb workbooks are, by Microsoft's MS-CFB, MS-XLS and MS-XLSB.

Only enough is read to tell a sheet's size. The values are left to the library.
"""

import struct
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

#: A row and a column, from 1, and the length of the shared string there, if any.
Cell = tuple[int, int, int]

# The records of .xls: Formula, RString, Number, Label, BoolErr and RK hold one cell's own value.
_XLS_VALUES = frozenset({0x06, 0xD6, 0x203, 0x204, 0x205, 0x27E})
_BOF, _FILE_PASS, _CONTINUE, _MUL_RK, _SST, _LABEL_SST = 0x809, 0x2F, 0x3C, 0xBD, 0xFC, 0xFD
# Those of .xlsb.
_XLSB_VALUES = range(2, 12)
_ROW_HEADER, _CELL_ISST, _SST_ITEM = 0, 7, 19
#: A compound file keeps a stream of fewer bytes than this in small sectors, of 64 bytes.
_MINI_CUTOFF, _MINI_SECTOR = 4096, 64


def xls_sheets(data: bytes) -> list[list[Cell]]:
    """The cells of each sheet that hold something."""
    sheets: list[list[Cell]] = [[]]
    table: list[bytes] = []
    shared: list[int] = []
    for kind, body in _xls_records(_workbook_stream(data)):
        if kind == _SST or (kind == _CONTINUE and table):
            table.append(body)
            continue
        if table:
            shared, table = _xls_string_lengths(table), []
        if kind == _FILE_PASS:
            break  # the rest is encrypted
        if kind == _BOF:
            sheets.append([])
        elif kind in _XLS_VALUES or kind in (_MUL_RK, _LABEL_SST):
            row, column = struct.unpack_from("<HH", body)
            length = _length(shared, body[6:10]) if kind == _LABEL_SST else 0
            count = len(body) // 6 - 1 if kind == _MUL_RK else 1
            sheets[-1] += [(row + 1, column + 1 + i, length) for i in range(count)]
    return sheets


def _length(shared: list[int], index: bytes) -> int:
    number = int.from_bytes(index, "little")
    return shared[number] if number < len(shared) else 0


def _xls_records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    place = 0
    while place + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, place)
        yield kind, stream[place + 4 : place + 4 + size]
        place += 4 + size


def _xls_string_lengths(records: list[bytes]) -> list[int]:
    """Characters that run into a further record start there with a byte that gives their width."""
    data, ends = b"".join(records), np.cumsum([len(record) for record in records])
    lengths: list[int] = []
    place = 8
    with suppress(struct.error, IndexError):  # the table is at its end
        while True:
            left, flags = struct.unpack_from("<HB", data, place)
            lengths.append(left)
            place, trailer = place + 3, 0
            for flag, form, bytes_each in ((8, "<H", 4), (4, "<I", 1)):  # formatting, phonetics
                if flags & flag:
                    trailer += bytes_each * struct.unpack_from(form, data, place)[0]
                    place += struct.calcsize(form)
            width, end = 1 + (flags & 1), int(ends[ends.searchsorted(place)])
            while place + left * width > end:
                left -= (end - place) // width
                place, width = end + 1, 1 + (data[end] & 1)
                end = int(ends[ends.searchsorted(place)])
            place += left * width + trailer
    return lengths


def _workbook_stream(data: bytes) -> bytes:
    """From the compound file that wraps it; empty if there is none."""
    size = 1 << min(data[30], 12)
    directory, _, _, mini_table, _, more = struct.unpack_from("<6I", data, 48)
    sectors = memoryview(data)[size:]
    index = data[76:512]
    for _ in range(len(sectors) // size):
        if not (further := bytes(sectors[more * size : (more + 1) * size])):
            break
        index, more = index + further[:-4], int.from_bytes(further[-4:], "little")
        if len(index) * size > 8 * len(data):
            break  # it indexes more than the file has
    numbers = dict.fromkeys(np.frombuffer(index, "<u4").tolist())
    table = b"".join(sectors[number * size : (number + 1) * size] for number in numbers)
    entries = _chain(sectors, size, table, directory)
    for place in range(0, len(entries), 128):
        name = entries[place : place + 64].decode("utf-16-le", "replace").partition("\0")[0]
        if name.lower() in ("workbook", "book"):
            start, length = struct.unpack_from("<II", entries, place + 116)
            if length >= _MINI_CUTOFF:
                return _chain(sectors, size, table, start)[:length]
            mini = _chain(sectors, size, table, struct.unpack_from("<I", entries, 116)[0])
            links = _chain(sectors, size, table, mini_table)
            return _chain(memoryview(mini), _MINI_SECTOR, links, start)[:length]
    return b""


def _chain(sectors: memoryview, size: int, table: bytes, number: int) -> bytes:
    """The sectors from this one on. The table gives the number of each one's successor."""
    parts: dict[int, memoryview] = {}
    while 4 * number + 4 <= len(table) and number not in parts:
        parts[number] = sectors[number * size : (number + 1) * size]
        [number] = struct.unpack_from("<I", table, 4 * number)
    return b"".join(parts.values())


def xlsb_string_lengths(content: bytes) -> list[int]:
    """Of each string in sharedStrings.bin, at two bytes to a character."""
    return [len(body) // 2 for kind, body in _xlsb_records(content) if kind == _SST_ITEM]


def xlsb_cells(content: bytes, shared: list[int]) -> Iterator[Cell]:
    """The cells of a sheet that hold something."""
    row = 0
    for kind, body in _xlsb_records(content):
        number = int.from_bytes(body[:4], "little") + 1
        if kind == _ROW_HEADER:
            row = number
        elif kind in _XLSB_VALUES:
            yield row, number, _length(shared, body[8:12]) if kind == _CELL_ISST else 0


def _xlsb_records(content: bytes) -> Iterator[tuple[int, bytes]]:
    place = 0
    while place + 2 <= len(content):
        kind, place = _seven_bit_number(content, place)
        size, place = _seven_bit_number(content, place)
        yield kind, content[place : place + size]
        place += size


def _seven_bit_number(content: bytes, place: int) -> tuple[int, int]:
    """A number and the place after it. Each byte's top bit says that another follows."""
    number = 0
    for shift in range(0, 28, 7):
        byte, place = content[place], place + 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number, place
