"""FEKO's far fields: its .ffe files, and the tables in its .out listing."""

import re
from dataclasses import replace

import numpy as np

from vantenna.core.errors import InputError
from vantenna.ingest.formats.base import NUMBER, File, Format, refused
from vantenna.ingest.formats.far_field import complex_parts, directions, field_table, linear_parts
from vantenna.ingest.table import Indices, Table, plain_column

_GAIN = re.compile("directivity|gain|reali[sz]ed", re.I)
_SCATTERED = (
    "is FEKO's result for an incident plane wave, so it holds a scattering cross section, not the "
    "antenna's pattern. Feed the antenna with a source."
)


def _named(file: File, line: int) -> str:
    """What follows the colon, in its own letter case."""
    return file.written[line].partition(":")[2].strip(' \t,;"')


def _ffe(file: File) -> list[Table]:
    """A table for each request and frequency."""
    tables = []
    frequency, title, counts = None, "", dict[str, float]()
    heading = rf"^#(?: ?frequency: ?({NUMBER})|( ?request name:)| ?no\. of (\w+) samples: ?(\d+))"
    for line, match in file.find(rf"{heading}|^# ?theta'? phi'? "):
        if match[1]:
            frequency = file.hertz(line, match[1])
        elif match[2]:
            title = _named(file, line)
        elif match[3]:
            counts[match[3]] = float(match[4])
        elif (lines := file.under(line, 4)).size:
            lines = lines[np.cumsum([file.lines[i][0] in "#*" for i in lines]) == 0]
            table = _ffe_table(file, line, lines)
            table.frequency, table.title = frequency, title
            if counts and (promised := np.prod([*counts.values()])) != lines.size:
                text = f"the header promises {promised:.0f} rows, but there are {lines.size}."
                table.notes.skip(text, "warning")
            tables.append(table)
    return tables


def _ffe_table(file: File, heading: int, lines: Indices) -> Table:
    """Under the file's own titles, with the units that the format fixes."""
    titles = re.findall(r'"([^"]*)"', file.written[heading])
    if any("rcs" in title.lower() for title in titles):
        raise InputError(f"{file.name} {_SCATTERED}")
    if " ".join(titles[2:6]).lower() != "re(etheta) im(etheta) re(ephi) im(ephi)":
        raise file.error(heading, "the fields are not in it. Export the far field again.")
    rows = file.rows(lines, len(titles))
    parts = complex_parts(rows[:, 2:6])
    axes = directions(rows[:, 0], rows[:, 1])
    table = field_table(file, lines, axes, parts, quantity="field (dB)")
    own = [
        plain_column(f"{title} (dBi)" if _GAIN.match(title) else title, i + 1, rows[:, i])
        for i, title in enumerate(titles)
    ]
    if any(map(_GAIN.match, titles)):
        table.columns[2:] = [*own[2:], replace(table.columns[-1], number=len(own) + 1)]
    return table


def _listing(file: File) -> list[Table]:
    tables = []
    frequency, title, scattered = None, "", False
    heading = rf"^frequency in hz: freq = ?({NUMBER})|^(far field request with name:)"
    for line, match in file.find(rf"{heading}|^location etheta ephi .*?(gain|directivity|scatt)"):
        if match[1]:
            frequency = file.hertz(line, match[1])
        elif match[2]:
            title = _named(file, line)
        elif match[3] == "scatt":
            scattered = True
        elif (lines := file.under(line, 3)).size:
            rows = file.rows(lines, len(re.findall(NUMBER, file.lines[lines[0]])))
            if rows.shape[1] < 9:
                raise file.error(lines[0], "this is not a row of FEKO's far-field table.")
            parts = linear_parts(rows[:, 6:8], rows[:, [3, 5]])
            axes, quantity = directions(rows[:, 0], rows[:, 1]), f"{match[3]} (dBi)"
            about = {"frequency": frequency, "title": title}
            tables.append(field_table(file, lines, axes, parts, rows[:, 8], quantity, **about))
    if not tables:
        problem = "is a FEKO listing with no far field in it. Export the fields to .out or .ffe."
        raise InputError(f"{file.name} {_SCATTERED if scattered else problem}")
    return tables


FFE = Format("FEKO far field", r"^## ?file type: ?far ?field", _ffe)
OTHER = refused(r"^## ?file type:", "a FEKO file of no far field. Export a far field (.ffe).")
LISTING = Format(
    "FEKO listing",
    r"^location etheta ephi |^frequency in hz: freq =|^(?![#!%/]).{0,20}\bfeko\b.{0,30} version ",
    _listing,
)
