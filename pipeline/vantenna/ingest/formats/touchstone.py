"""Touchstone 1 and 2 (.s2p and the like): one frequency sweep, at one angle or position."""

import io
import re

import numpy as np

from vantenna.core.arrays import Complexes, Floats, to_db
from vantenna.core.errors import InputError
from vantenna.ingest.formats.base import File, Format, library_errors
from vantenna.ingest.preamble import says_simulated
from vantenna.ingest.table import Table, plain_table

_SUFFIX = re.compile(r"\.(?:[syzgh](\d{1,4})p|ts)$", re.I)
_SIGN = re.compile(r"\A(?:!.*\n|\n)*(?:\[version\] ?2|# ?[kmg]?hz [syzgh] (?:db|ma|ri)\b)")
#: The items of the option line, each with its default first. They may come in any order.
_OPTIONS = (("ghz", "mhz", "khz", "hz"), ("s", "y", "z", "g", "h"), ("ma", "db", "ri"))
_KEYWORD = re.compile(r"\[([^\]\n]{1,40})\]((?<=reference\])[^\[#]*|.*)")
MOST_PORTS = 9


def _read(file: File) -> list[Table]:
    # Not skrf.Network, which would first try to unpickle the file.
    from skrf.io.touchstone import Touchstone

    with library_errors(f"{file.name} is not a valid Touchstone file"):
        stream = io.StringIO(_in_full(file))
        stream.name = "sweep.ts"
        frequency, s = Touchstone(stream).get_sparameter_arrays()
    table = sweep_table(np.asarray(frequency, dtype=float), s, file.name)
    table.simulated = says_simulated(x for x in file.lines[:100] if x.startswith("!"))
    return [table]


def _in_full(file: File) -> str:
    """The file as version 2 with nothing left to a default, which is what scikit-rf reads best."""
    text = re.sub(r" ?!.*", "", "\n".join(file.lines))
    text = re.sub(r"\[begin.information\].*?(?:\[end.information\]|\Z)", "", text, flags=re.S)
    text = re.split(r"\[(?:noise.data|end)\]", text)[0]
    keys = {name.replace("_", " "): " ".join(x.split()) for name, x in _KEYWORD.findall(text)}
    option = re.search(r"^#(.*)", text, re.M)
    named, _, ohms = f" {option[1] if option else ''} ".partition(" r ")
    words = named.split() + re.findall(r"\b[a-z]+\b", ohms)
    if odd := [word for word in words if not any(word in choices for choices in _OPTIONS)]:
        raise ValueError(f"'{odd[0]}' in the option line")
    items = [next((x for x in choices if x in words), choices[0]) for choices in _OPTIONS]
    rows = [row for row in re.sub(r"(?m)^#.*", "", _KEYWORD.sub("", text)).split("\n") if row]
    if not rows:
        raise InputError(f"{file.name} is a Touchstone file with no data in it.")

    widths = [row.count(" ") + 1 for row in rows]
    suffix = _SUFFIX.search(file.name)
    by_width = 4 if widths[1:2] == [8] else {3: 1, 7: 3}.get(widths[0], 2)
    ports = int(keys.get("number of ports") or (suffix and suffix[1]) or by_width)
    if ports > MOST_PORTS:
        raise InputError(f"{file.name} has {ports} ports. Export only the two that you used.")
    ohms = re.sub(r"\b[a-z]+\b", "", ohms).strip() or "50"
    if "version" not in keys:
        ohms = "1"  # version 1 gives Y, Z, G and H already divided by it
        if ports == 2 and widths[0] == 9 and widths[-1] == 5:
            rows = rows[: widths.index(5)]  # the rest are noise parameters
    shape = keys.get("matrix format", "full")
    # Half a matrix has no order, and the library would take the empty half for the full one.
    order = keys.get("two-port data order", "21_12") if shape == "full" else "12_21"
    header = [
        "[version] 2.0",
        f"# {' '.join(items)} r {ohms}",
        f"[number of ports] {ports}",
        f"[two-port data order] {order}",
        f"[matrix format] {shape}",
        *(f"[{key}] {keys[key]}" for key in ("reference",) if key in keys),
    ]
    if "mixed-mode order" in keys:
        modes = re.sub(r"(?<=\d) (?=\d)", ",", keys["mixed-mode order"])
        header.append(f"[mixed-mode order] {modes}")
    return "\n".join([*header, "[network data]", *rows])


def sweep_table(frequency: Floats, s: Complexes, source: str) -> Table:
    """A sweep, with a level and a phase for each scattering parameter."""
    columns = {"Frequency (Hz)": frequency}
    for source_port, port in np.ndindex(s.shape[1:]):
        name, values = f"S{port + 1}{source_port + 1}", s[:, port, source_port]
        columns |= {f"{name} (dB)": to_db(values), f"{name} (deg)": np.angle(values, deg=True)}
    return plain_table(source, columns, np.arange(len(frequency)), line_word="point")


TOUCHSTONE = Format(
    "Touchstone", lambda file: _SUFFIX.search(file.name) or _SIGN.match(file.head), _read
)
