"""Touchstone 1 and 2 (.s2p and the like): one frequency sweep, at one angle or position."""

import io
import re
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from vantenna.core.arrays import Complexes, Floats, to_db
from vantenna.core.errors import InputError
from vantenna.core.measurement import USUAL_REFERENCE_OHM
from vantenna.ingest.formats.base import NUMBER, File, Format, library_errors
from vantenna.ingest.preamble import says_simulated
from vantenna.ingest.table import Table, plain_table

_SUFFIX = re.compile(r"\.(?:[syzgh](\d{1,4})p|ts)$", re.I)
_SIGN = re.compile(r"\A(?:!.*\n|\n)*(?:\[version\] ?2|# ?[kmg]?hz [syzgh] (?:db|ma|ri)\b)")
#: The items of the option line, each with its default first. They may come in any order.
_OPTIONS = (("ghz", "mhz", "khz", "hz"), ("s", "y", "z", "g", "h"), ("ma", "db", "ri"))
_KEYWORD = re.compile(r"\[([^\]]*)\] ?(.*)")
#: By their letters alone, however a file separates the words.
_VALUED = (
    *("version", "numberofports", "twoportdataorder", "numberoffrequencies"),
    *("numberofnoisefrequencies", "reference", "matrixformat", "mixedmodeorder"),
)
MOST_PORTS = 9


@dataclass
class _Parts:
    """A file without its comments, information and noise data."""

    #: The option line, less its #.
    options: str = ""
    keywords: dict[str, str] = field(default_factory=dict)
    #: The lines of network data, by their number from 0.
    rows: dict[int, str] = field(default_factory=dict)

    @property
    def ohms(self) -> list[float]:
        """The option line's reference resistance, or one for each port."""
        stated = re.findall(NUMBER, f" {self.options} ".partition(" r ")[2])
        return [float(number) for number in stated] or [USUAL_REFERENCE_OHM]


def _read(file: File) -> list[Table]:
    # Not skrf.Network, which would first try to unpickle the file.
    from skrf.io.touchstone import Touchstone

    with library_errors(f"{file.name} is not a valid Touchstone file"):
        parts = _parts(file)
        stream = io.StringIO(_in_full(file, parts))
        stream.name = "sweep.ts"
        parsed = Touchstone(stream)
        frequency, s = parsed.get_sparameter_arrays()
        ohms = np.asarray(parsed.z0 if "version" in parts.keywords else parts.ohms)
    # A solver may refer each frequency to its port's own impedance, which only comments give.
    if any("not renormalized" in line for line in file.lines[:100]):
        ohms = np.array(np.nan)
    table = sweep_table(np.asarray(frequency, dtype=float), s, ohms, file.name)
    table.simulated = says_simulated(x for x in file.lines[:100] if x.startswith("!"))
    return [table]


def _parts(file: File) -> _Parts:
    parts, name, in_information = _Parts(), "", False
    for line, written in enumerate(file.lines):
        text = written.partition("!")[0].strip()
        if keyword := _KEYWORD.match(text):
            name, text = re.sub(r"[^a-z]", "", keyword[1]), keyword[2]
            if name in ("begininformation", "endinformation"):
                in_information = name == "begininformation"
            elif in_information:
                continue
            elif name in ("noisedata", "end"):
                break
            elif name not in (*_VALUED, "networkdata"):
                raise file.error(
                    line,
                    f"[{keyword[1]:.40}] is no Touchstone 2 keyword, and it may change what the "
                    "numbers mean. Correct it, or put ! before it if it does not.",
                )
        if in_information or not text:
            continue
        if text.startswith("#"):
            parts.options, name = parts.options or text[1:], ""
        elif name in _VALUED and (name not in parts.keywords or name == "reference"):
            parts.keywords[name] = f"{parts.keywords.get(name, '')} {text}".strip()
        elif not (keyword and name in _VALUED):
            parts.rows[line] = text
        elif text != parts.keywords[name]:
            raise file.error(line, f"[{keyword[1]}] is given twice. Delete the wrong one.")
    if not parts.rows:
        raise InputError(f"{file.name} is a Touchstone file with no data in it.")
    return parts


def _in_full(file: File, parts: _Parts) -> str:
    """The file as version 2 with nothing left to a default, which is what scikit-rf reads best."""
    keys = parts.keywords
    named, _, ohms = f" {parts.options} ".partition(" r ")
    words = named.split() + re.findall(r"\b[a-z]+\b", ohms)
    if odd := [word for word in words if not any(word in choices for choices in _OPTIONS)]:
        raise ValueError(f"'{odd[0]}' in the option line")
    items = [next((x for x in choices if x in words), choices[0]) for choices in _OPTIONS]
    # Version 1 gives Y, Z, G and H already divided by the reference.
    reference = parts.ohms[0] if "version" in keys else 1
    shape = keys.get("matrixformat", "full")
    if shape not in ("full", "lower", "upper"):
        raise ValueError(f"[Matrix Format] is '{shape}', not Full, Lower or Upper")
    ports = _ports(file, parts)
    # Half a matrix has no order, and the library would take the empty half for the full one.
    order = _order(file, keys) if shape == "full" and ports == 2 else "12_21"
    header = [
        "[version] 2.0",
        f"# {' '.join(items)} r {reference}",
        f"[number of ports] {ports}",
        f"[two-port data order] {order}",
        f"[matrix format] {shape}",
    ]
    if "reference" in keys:
        header.append(f"[reference] {keys['reference']}")
    if "mixedmodeorder" in keys:
        modes = re.sub(r"(?<=\d) (?=\d)", ",", keys["mixedmodeorder"])
        header.append(f"[mixed-mode order] {modes}")
    size = 1 + (2 * ports**2 if shape == "full" else ports * (ports + 1))
    return "\n".join([*header, "[network data]", *_points(file, parts, size)])


def _ports(file: File, parts: _Parts) -> int:
    widths = [row.count(" ") + 1 for row in islice(parts.rows.values(), 2)]
    suffix = _SUFFIX.search(file.name)
    by_width = 4 if widths[1:] == [8] else {3: 1, 7: 3}.get(widths[0], 2)
    ports = int(parts.keywords.get("numberofports") or (suffix and suffix[1]) or by_width)
    if ports > MOST_PORTS:
        raise InputError(f"{file.name} has {ports} ports. Export only the two that you used.")
    if "version" not in parts.keywords and ports > 1 and widths == [3, 3]:
        raise InputError(f"{file.name} has the rows of a one-port file. Rename it to end in .s1p.")
    return ports


def _order(file: File, keys: dict[str, str]) -> str:
    """Which of S21 and S12 comes first in a two-port's row."""
    if "twoportdataorder" not in keys:
        if "version" in keys:
            file.notes.warn("there is no [Two-Port Data Order], so S21 is taken to precede S12.")
        return "21_12"
    digits = re.sub(r"\D", "", keys["twoportdataorder"])
    if digits not in ("1221", "2112"):
        raise ValueError(
            f"[Two-Port Data Order] is '{keys['twoportdataorder']}', not 12_21 or 21_12"
        )
    return f"{digits[:2]}_{digits[2:]}"


def _points(file: File, parts: _Parts, size: int) -> list[str]:
    """A line of `size` numbers for each frequency, wherever the file breaks its own."""
    lines, points = list(parts.rows), list(parts.rows.values())
    widths = [row.count(" ") + 1 for row in points]
    if "version" not in parts.keywords and size == widths[0] == 9 and widths[-1] == 5:
        points = points[: widths.index(5)]  # the rest are a two-port's noise parameters
        widths = widths[: len(points)]
    if set(widths) != {size}:
        numbers, ends = " ".join(points).split(), np.cumsum(widths)
        starts = np.arange(0, len(numbers), size)
        points = [" ".join(numbers[start : start + size]) for start in starts]
        # A lost number shows where a frequency falls inside a line, unless they all still rise.
        inside = starts[1:][~np.isin(starts[1:], ends)]
        rising = (np.diff(np.array(numbers[::size], dtype=float)) > 0).all()
        if len(numbers) % size or (inside.size and not rising):
            faulty = inside[0] - size if inside.size else starts[-1]
            raise file.error(
                lines[np.searchsorted(ends, faulty, side="right")],
                f"a frequency of this Touchstone file does not have its {size} numbers from here "
                "on. Check the number of ports, or save it again.",
            )
    promised = int(parts.keywords.get("numberoffrequencies", len(points)))
    if promised != len(points):
        raise InputError(
            f"{file.name}: [Number of Frequencies] promises {promised}, but the data hold "
            f"{len(points)}. Save it again or, if you changed the rows, correct that line."
        )
    return points


def sweep_table(frequency: Floats, s: Complexes, ohms: np.ndarray, source: str) -> Table:
    """A sweep, with a level and a phase for each scattering parameter.

    `ohms` is the reference impedance: one, one for each port, or one for each frequency and port.
    """
    if ohms.shape[-1:] not in ((), (1,), s.shape[1:2]):
        ohms = np.array(np.nan)
    by_port = np.broadcast_to(ohms, s.shape[:2]).T
    reference = tuple(float(z[0].real) if (z == z[0].real).all() else np.nan for z in by_port)
    columns = {"Frequency (Hz)": frequency}
    for source_port, port in np.ndindex(s.shape[1:]):
        name, values = f"S{port + 1}{source_port + 1}", s[:, port, source_port]
        columns |= {f"{name} (dB)": to_db(values), f"{name} (deg)": np.angle(values, deg=True)}
    points = np.arange(len(frequency))
    return plain_table(source, columns, points, line_word="point", reference_ohm=reference)


TOUCHSTONE = Format(
    "Touchstone", lambda file: _SUFFIX.search(file.name) or _SIGN.match(file.head), _read
)
