"""CST's far-field source files (.ffs): Eθ and Eφ on a grid, for each frequency."""

from itertools import takewhile

import numpy as np

from vantenna.core.errors import InputError
from vantenna.ingest.formats.base import File, Format
from vantenna.ingest.formats.far_field import complex_parts, directions, field_table
from vantenna.ingest.table import Table


def _values(file: File, comment: int) -> list[int]:
    """The lines between a comment and the next."""
    later = range(comment + 1, len(file.lines))
    return [i for i in takewhile(lambda i: file.lines[i][:2] != "//", later) if file.lines[i]]


def _read(file: File) -> list[Table]:
    frequencies: list[float | None] = []
    tables = []
    count = 0.0
    for line, match in file.find(r"^//.*?(?:(power frequency|^// frequency)|(#phi)|phi theta re)"):
        lines = _values(file, line)
        if match[1]:
            # Three powers come before each frequency, except in the first versions.
            own = lines[3::4] if len(lines) > 3 else lines[-1:]
            frequencies = [file.hertz(i, file.rows([i], 1)[0, 0]) for i in own]
        elif match[2]:
            count = float(file.rows(lines[:1], 2).prod())
        else:
            rows, own_lines = file.block(lines[0] if lines else line + 1, count or len(lines), 6)
            if len(lines) != len(rows):
                raise file.error(line, f"{count:g} rows are promised, but there are {len(lines)}.")
            axes = directions(rows[:, 1], rows[:, 0])
            parts = complex_parts(rows[:, 2:])
            tables.append(field_table(file, np.array(own_lines), axes, parts, None, "field (dB)"))
    if not tables or len(frequencies) not in (0, len(tables)):
        raise InputError(
            f"{file.name} is a CST source file with {len(tables)} far fields for "
            f"{len(frequencies)} frequencies. Export it again with Farfield as its data type."
        )
    for table, frequency in zip(tables, frequencies, strict=False):
        table.frequency = frequency
    return tables


FFS = Format("CST far-field source", r"^// cst farfield source|^// >> total #phi samples", _read)
