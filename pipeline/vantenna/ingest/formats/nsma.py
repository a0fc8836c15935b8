"""NSMA and TIA-804 pattern files (.adf): a keyword to a line, and each cut's rows under its own."""

import re

import numpy as np

from vantenna.core.reading import Notes
from vantenna.ingest.formats.base import NUMBER, File, Format
from vantenna.ingest.table import Table, joined, plain_table

_KEYWORD = re.compile(r"([a-z]{5}[a-z\d]): ?(.*)")
#: By the second half of GUNITS. DBR is dB from the peak, and LIN the field over the peak's.
_LEVELS = {"dbr": "Level (dB)", "dbi": "Gain (dBi)", "dbd": "Gain (dBd)", "lin": "Linear field"}


def _read(file: File) -> list[Table]:
    """A table for each cut, polarisation and frequency."""
    file.lines[:] = [line.partition("!")[0].strip() for line in file.lines]
    in_force: dict[str, str] = {}
    cuts: list[tuple[dict[str, str], list[int]]] = []
    under_keyword = False
    for line, text in enumerate(file.lines):
        if keyword := _KEYWORD.fullmatch(text):
            if keyword[1] == "endfil":
                break
            in_force[keyword[1]] = keyword[2]
            under_keyword = True
        elif text and "patcut" in in_force:
            if under_keyword:
                cuts.append((dict(in_force), []))
            cuts[-1][1].append(line)
            under_keyword = False
    return [_cut(file, keys, lines) for keys, lines in cuts]


def _cut(file: File, keys: dict[str, str], lines: list[int]) -> Table:
    # Files that name only the unit of the peak gain have their patterns in dB from that peak.
    unit = keys.get("gunits", "").partition("/")[2].strip() or "dbr"
    if unit not in _LEVELS:
        raise file.error(lines[0], f"GUNITS gives these rows in '{unit:.20}', which is no unit.")
    has_phase = file.lines[lines[0]].count(" ") > 1
    titles = ["Angle (deg)", _LEVELS[unit], *(["Phase (deg)"] if has_phase else [])]
    columns = dict(zip(titles, file.rows(lines, len(titles)).T, strict=True))
    megahertz = re.match(NUMBER, keys.get("patfre", ""))
    frequency = file.hertz(lines[0], megahertz[0], 1e6) if megahertz else None
    title = joined(keys["patcut"], keys.get("polari", "")).upper()
    notes, promised = Notes(), keys.get("nupoin", "")
    if promised not in ("", str(len(lines))):
        text = f"cut {title} promises {promised:.20} rows, but there are {len(lines)}."
        notes.skip(text, "warning")
    about = {"title": title, "frequency": frequency, "notes": notes}
    return plain_table(file.name, columns, np.array(lines), **about)


NSMA = Format("NSMA pattern", r"^patcut: ?\w.*\n(?:.*\n){0,3}?nupoin:", _read)
