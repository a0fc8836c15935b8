"""MATLAB's .mat files up to version 7: vectors side by side, or arrays over their axes."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from vantenna.core.errors import InputError
from vantenna.ingest import limits
from vantenna.ingest.choose import listed
from vantenna.ingest.formats.base import File, Format, library_errors
from vantenna.ingest.table import Table, plain_column
from vantenna.ingest.titles import AXES, meaning

_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = frozenset({1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18})
#: The elements of an array of numbers or characters: flags, shape, name and real part.
_PARTS = 4
_DEEPEST = 20


def _read(file: File) -> list[Table]:
    from scipy.io import loadmat

    if file.data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{file.name} is in MATLAB's HDF5 format. Save it again with '-v7'.")
    with library_errors(f"{file.name} is a damaged MATLAB file"):
        unpacked = _unpacked(file.data, "<" if file.data[126:128] == b"IM" else ">", file.name)
        arrays = dict(_arrays("", loadmat(io.BytesIO(unpacked), simplify_cells=True)))
    # A number may be stored in one byte, but is read into eight.
    count = sum(array.size for array in arrays.values())
    limits.check(file.name, count, limits.MAX_CELLS, "numbers")
    limits.check_unpacked(file.name, len(file.data), 8 * count, limits.MAX_UNPACKED_BYTES)
    return _tables(file, arrays)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    place = 0
    while place < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, place)
        start, step = place + 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:  # up to four bytes share the eight of their tag
            kind, size, start, step = kind & 0xFFFF, kind >> 16, place + 4, 8
        if start + size > min(len(data), place + step):
            raise ValueError("it is cut short")
        yield kind, data[start : start + size]
        place += step


def _unpacked(data: bytes, order: str, source: str) -> bytes:
    """The file uncompressed, with its sizes checked. scipy believes them, and can crash on them."""
    parts, total = [data[:128]], 0
    for kind, body in _elements(memoryview(data)[128:], order):
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            kind, size = struct.unpack(f"{order}II", stream.decompress(body, 8))
            total += size
            limits.check_unpacked(source, len(data), total, limits.MAX_FILE_BYTES)
            body = memoryview(stream.decompress(stream.unconsumed_tail, size or 1))
        _check(kind, body, order, 0)
        parts += [struct.pack(f"{order}II", kind, len(body)), bytes(body)]
    return b"".join(parts)


def _check(kind: int, body: memoryview, order: str, depth: int) -> None:
    if kind in _PLAIN_TYPES or (kind == _MATRIX and not body):
        return
    if kind != _MATRIX or depth > _DEEPEST:
        raise ValueError("an element is of no known type")
    parts = list(_elements(body, order))
    flags = struct.unpack_from(f"{order}I", parts[0][1])[0]
    array_class, is_complex = flags & 0xFF, bool(flags & 0x800)
    if array_class < 16:  # not a function or an opaque object
        shape = np.frombuffer(parts[1][1], f"{order}i4").tolist()
        wanted = _PARTS + is_complex + 2 * (array_class == 5)
        plain = len(parts) == wanted and all(kind in _PLAIN_TYPES for kind, _ in parts)
        too_many = math.prod(shape) > len(body) and array_class != 5
        if len(shape) < 2 or min(shape) < 0 or too_many or (array_class > 3 and not plain):
            raise ValueError("an array is not what its header says")
    for part in parts:
        _check(*part, order, depth + 1)


def _arrays(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    """The numbers in a variable. A structure's are named by their fields."""
    if isinstance(value, dict):
        for key, inner in value.items():
            if not key.startswith("__"):
                yield from _arrays(f"{name}.{key}".lstrip("."), inner)
    elif isinstance(value, np.ndarray | float | int) and np.asarray(value).dtype.kind in "fiuc":
        yield name, np.asarray(value)


def _title(name: str) -> str:
    return name.rpartition(".")[2]


def _tables(file: File, arrays: dict[str, np.ndarray]) -> list[Table]:
    """A table for each shape of array, with the vectors that are its axes."""
    roles = {name: meaning(_title(name)).role for name in arrays}
    axes = [name for name, x in arrays.items() if x.ndim == 1 and x.dtype.kind != "c"]
    axes = [name for name in axes if roles[name] in (*AXES, "frequency")] or axes
    frequencies = [name for name, x in arrays.items() if not x.ndim and roles[name] == "frequency"]
    tables: list[Table] = []
    used: set[str] = set()
    for shape in sorted({x.shape for x in arrays.values() if x.size > 2}, key=math.prod)[::-1]:
        columns = {name: x for name, x in arrays.items() if x.shape == shape}
        if used.issuperset(columns):
            continue
        used.update(columns)
        along = [[name for name in axes if arrays[name].size == size] for size in shape]
        if len(shape) > 1 and all(along):
            if len(set(shape)) < len(shape):
                raise InputError(
                    f"{file.name}: '{next(iter(columns))}' is as long one way as another, so its "
                    f"axes ({listed(max(along, key=len))}) cannot be told apart. Save the axes at "
                    "its full size, as meshgrid gives them, in place of the vectors."
                )
            grid = np.meshgrid(*(arrays[names[0]] for names in along), indexing="ij")
            columns = {names[0]: x for names, x in zip(along, grid, strict=True)} | columns
        elif len(shape) == 2 and not any(roles[name] in AXES for name in columns):
            # The columns of a plain matrix, beside the vector that is as long, if there is one.
            way = int(bool(along[1]) if any(along) else shape[1] > shape[0])
            limits.check(file.name, shape[1 - way] * len(columns), limits.MAX_COLUMNS, "columns")
            columns = {name: arrays[name] for name in along[way][:1]} | {
                f"{name} column {i}" if along[way] else f"{name}{i}.": x
                for name, matrix in columns.items()
                for i, x in enumerate(matrix if way else matrix.T, 1)
            }
        used.update(columns)
        if len(columns) > 1 or (file.hints.angles and len(shape) == 1 and not tables):
            size = next(iter(columns.values())).size
            if len(frequencies) == 1 and "frequency" not in map(roles.get, columns):
                columns[frequencies[0]] = np.full(size, arrays[frequencies[0]])
            numbered = enumerate(columns.items(), 1)
            made = [plain_column(_title(x), i, a.ravel(), file.hints) for i, (x, a) in numbered]
            lines = np.arange(1, size + 1)
            title = list(columns)[:2][-1]
            tables.append(Table(file.name, made, lines, line_word="value", title=title))
        else:
            file.notes.skip(f"'{next(iter(columns))}' goes with no other array.")
    return tables


MAT = Format(
    "MATLAB file", lambda file: file.data[:7] == b"MATLAB " and b"\0" in file.data[:128], _read
)
