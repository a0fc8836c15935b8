"""The exports of Satimo/MVG chambers: .trx, and SatEnv's text. Both give angles in radians."""

import math
import re

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.errors import InputError
from vantenna.ingest.formats.base import NUMBER, ROW, File, Format
from vantenna.ingest.formats.far_field import complex_parts, field_table
from vantenna.ingest.preamble import stated_frequency
from vantenna.ingest.table import Indices, Table, plain_table

_AXIS = "(?:phi|theta|azimuth|elevation|frequency|probe)"
_LAYER = re.compile(r"\S.{0,40}?(?: part|\bdb\)?|\blin\b|phase|magnitude(?! \(?(?:db|lin)))(?= |$)")
_POLARISATIONS = {"theta": "Vertical", "phi": "Horizontal", "v": "Vertical", "h": "Horizontal"}


def _trx(file: File) -> list[Table]:
    """Four counts, the properties, each axis, each stored and derived layer, and the rows."""
    counts = file.rows(range(1, 5), 1)[:, 0]
    if counts.min() < 0 or counts[:2].min() < 1 or counts @ [2, 2, 2, 1] + 5 > len(file.lines):
        raise file.error(1, "these counts of axes and layers do not match the file.")
    n_axes, n_layers, n_derived, n_properties = map(int, counts)
    first = 5 + n_properties
    spans = {}
    for line in range(first + 1, first + 2 * n_axes, 2):
        span = re.fullmatch(rf"\d+ (\d{{1,12}}) ({NUMBER}) ({NUMBER}) lin", file.lines[line])
        if not span:
            raise file.error(line, "only evenly stepped axes can be read. Export it as text.")
        spans[file.lines[line - 1]] = float(span[2]), float(span[3]), int(span[1])
    first += 2 * n_axes
    layers = file.lines[first : first + 2 * n_layers : 2]
    size = math.prod(count for *_, count in spans.values())
    rows, lines = file.block(first + 2 * (n_layers + n_derived), min(size, 1e30), n_layers)
    if any(file.lines[lines[-1] + 1 :]):
        raise file.error(lines[-1] + 1, "there are more rows than the axes have points.")
    grid = np.meshgrid(*(np.linspace(*span) for span in spans.values()), indexing="ij")
    axes = {name: values.ravel() for name, values in zip(spans, grid, strict=True)}
    return [_table(file, lines, axes, layers, rows)]


def _text(file: File) -> list[Table]:
    """The number of axes, any that are held, and titled rows: a point to a row, or a cut."""
    heading = next(line for line, _ in file.find(rf"^{_AXIS} "))
    names = file.lines[heading].split()
    count = next((i for i, name in enumerate(names) if not re.fullmatch(_AXIS, name)), 0)
    rest = " ".join(names[count:])
    lines = np.array([i for i in range(heading, len(file.lines)) if file.lines[i]][1:], np.intp)
    across = re.findall(rf"([a-z][^=]{{0,40}})=((?:{NUMBER}(?: |$))+)", rest)
    layers = [name for name, _ in across] or _LAYER.findall(rest)
    if not (count and layers and lines.size and ROW.match(file.lines[lines[0]])):
        raise file.error(heading, "these are not titles of axes and layers as SatEnv writes them.")
    swept = np.array(across[0][1].split() if across else [0], dtype=float)
    rows = file.rows(lines, count + len(layers) * swept.size)
    axes = {name: rows[:, i].repeat(swept.size) for i, name in enumerate(names[:count])}
    if across:
        # The axis along the rows has no name, so it can only be the partner of one that has.
        pairs = {"phi": "theta", "theta": "phi", "azimuth": "elevation", "elevation": "azimuth"}
        missing = [pairs[name] for name in axes if name in pairs and pairs[name] not in axes]
        name = "frequency" if swept.min() > 1e5 else [*missing, "angle"][0]
        axes[name] = np.tile(swept, len(rows))
    values = rows[:, count:].reshape(len(rows), len(layers), -1).swapaxes(1, 2)
    table = _table(file, lines.repeat(swept.size), axes, layers, values.reshape(-1, len(layers)))
    table.frequency = stated_frequency(re.sub("[()]", " ", x) for x in file.lines[:heading])
    return [table]


def _table(
    file: File, lines: Indices, axes: dict[str, Floats], layers: list[str], rows: Floats
) -> Table:
    if "probe" in axes:
        raise InputError(
            f"{file.name} holds the raw signals of a Satimo arch's probes. Export the far field."
        )
    titled = {}
    for name, values in axes.items():
        in_radians = np.abs(values).max() < 2 * np.pi + 0.01
        if name == "frequency":
            titled["Frequency"] = values
        else:
            titled[f"{name.title()} (deg)"] = np.degrees(values).round(6) if in_radians else values
    words = [re.findall(r"[a-z\d]+", layer) for layer in layers]
    if [x[-2:] for x in words[:4]] == [["real", "part"], ["imaginary", "part"]] * 2:
        one, other = (_POLARISATIONS.get("".join(x[-3:-2])) for x in words[:4:2])
        parts = complex_parts(rows[:, :4], (one or "Co", other or "Cross"))
        table = field_table(file, lines, titled, parts, None, "level (dB)", simulated=False)
    else:
        table = plain_table(file.name, titled | dict(zip(layers, rows.T, strict=True)), lines)
    # A measurement has no true zeros, and the antenna stands any way up on the mast.
    table.solver, table.distance = False, math.inf
    if any(x[:1] == ["polar"] for x in words):
        radius = re.search(rf"archradius=({NUMBER})", file.head)
        table.distance = float(radius[1]) if radius and float(radius[1]) > 0 else None
        text = "this is the field at the arch, before its transformation to the far field."
        table.notes.warn(text)
    return table


TRX = Format("Satimo/MVG .trx", r"\Atrxv\d", _trx)
TEXT = Format(
    "Satimo/MVG text",
    rf"\A\d\n(?:[^=\n]*=.*\n|\n){{0,9}}(?:{_AXIS} )+(?:e\(|polar |gain|total|directivity)"
    rf"|\A(?:{_AXIS} )+e\(\w+\) ?\. real part",
    _text,
)
