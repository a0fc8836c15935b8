"""The printed output of NEC-2, from nec2c, 4nec2 or the Fortran original."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.errors import InputError
from vantenna.core.measurement import SourceFile
from vantenna.core.reading import Cut, Note
from vantenna.ingest.assemble import cuts_of_tables
from vantenna.ingest.formats.wires import Wires, cut_in_plane, wire_currents
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table, plain_column

_HEADING = re.compile(
    r"- (SEGMENTATION DATA|CURRENTS AND LOCATION|RADIATION PATTERNS) -"
    r"|^\s*FREQUENCY ?[=:] *(\d\.\d+E[-+]\d\d) MHZ",
    re.I,
)
# Fortran lets a minus sign touch the number before it.
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]\d\d\d?)?")
_ROW = re.compile(r"\s*-?\d*\.?\d+\s")
_NOT_NUMBERS = re.compile(r"LINEAR|RIGHT|LEFT|[\s\d.E+-]")
_WIDTHS = {"SEGMENTATION DATA": 12, "CURRENTS AND LOCATION": 10, "RADIATION PATTERNS": 11}


@dataclass
class _Run:
    """One solution: a structure at one frequency."""

    frequency: float
    segments: Floats | None
    currents: Floats | None = None
    patterns: list[tuple[Floats, list[int]]] = field(default_factory=list)


def is_nec(text: str) -> bool:
    """Whether a text is NEC's output."""
    head = text[:5000].upper()
    return "NUMERICAL ELECTROMAGNETICS CODE" in head or "- STRUCTURE SPECIFICATION -" in head


def is_nec_deck(text: str) -> bool:
    """Whether a text is NEC's input."""
    return all(re.search(rf"^{card}\b", text[:200_000], re.M) for card in ("GW", "GE"))


def read_nec(text: str, record: SourceFile, hints: Hints, notes: list[Note]) -> list[Cut]:
    """Every pattern cut and current, with the cut in the plane of a V marked as the one to fit."""
    runs = _runs(text.split("\n"), record.path)
    cuts: list[Cut] = []
    for number, run in enumerate(runs):
        wires = None if run.segments is None else Wires.from_segments(run.segments)
        own = _patterns(run, wires, record, hints, notes)
        if wires and run.currents is not None:
            own += wire_currents(wires, run.currents, record.path)
        again = sum(other.frequency == run.frequency for other in runs) > 1
        for cut in own:
            label, name = cut.measurement.label, cut.name
            if again:
                turn = f"run {sum(r.frequency == run.frequency for r in runs[: number + 1])}"
                label, name = (", ".join(filter(None, (turn, x))) for x in (label, name))
            measurement = replace(
                cut.measurement,
                label=label,
                frequency=run.frequency,
                files=(record,),
                simulated=True,
            )
            cuts.append(replace(cut, name=name, measurement=measurement))
    if not cuts:
        raise InputError(
            f"{record.path} is NEC output with no radiation pattern or currents in it. "
            "Add an RP card to the deck, and check that the run ended without an error."
        )
    if re.search(r"^\s*(?:PERFECT|FINITE) GROUND", text, re.M):
        notes.append(Note("assumed", "the model has a ground, which the fit does not.", "warning"))
    return cuts


def _runs(lines: list[str], source: str) -> list[_Run]:
    runs: list[_Run] = []
    segments = None
    for place, line in enumerate(lines):
        heading = None if _ROW.match(line) else _HEADING.search(line)
        if heading is None:
            continue
        if heading[2]:
            if not float(heading[2]):
                raise InputError(f"{source}, line {place + 1}: the frequency is zero.")
            runs.append(_Run(float(f"{float(heading[2]) * 1e6:.13g}"), segments))
            continue
        title = heading[1].upper()
        rows, numbers = _rows(lines, place, _WIDTHS[title], source)
        if not numbers:
            continue
        if title == "SEGMENTATION DATA":
            segments = rows
        elif not runs:
            raise InputError(f"{source}, line {place + 1}: no frequency is given above this table.")
        elif title == "RADIATION PATTERNS":
            runs[-1].patterns.append((rows, numbers))
        else:
            if runs[-1].currents is not None:
                runs.append(_Run(runs[-1].frequency, segments))
            runs[-1].currents = rows
    return runs


def _rows(lines: list[str], heading: int, width: int, source: str) -> tuple[Floats, list[int]]:
    """The table under a heading, and its lines' numbers."""
    rows: list[list[float]] = []
    numbers = []
    for place in range(heading + 1, len(lines)):
        line = lines[place]
        if not rows and not _ROW.match(line):
            if place > heading + 12:
                break
            continue
        following = lines[place + 1] if place + 1 < len(lines) else ""
        if not _ROW.match(line) and not (line.strip() and _ROW.match(following)):
            break
        values = [float(number) for number in _NUMBER.findall(line)]
        if len(values) != width or _NOT_NUMBERS.sub("", line) or max(map(abs, values)) > 1e30:
            raise InputError(
                f"{source}, line {place + 1}: '{' '.join(line.split()):.60}' is not a row of "
                f"{width} numbers as NEC-2 writes it. Run the model again."
            )
        rows.append(values)
        numbers.append(place + 1)
    return np.array(rows), numbers


def _patterns(
    run: _Run, wires: Wires | None, record: SourceFile, hints: Hints, notes: list[Note]
) -> list[Cut]:
    if not run.patterns or (hints.given.kind == "current" and run.currents is not None):
        return []
    titles = (
        "Theta (deg)",
        "Phi (deg)",
        "Vertical gain (dBi)",
        "Horizontal gain (dBi)",
        "Total gain (dBi)",
    )
    tables = []
    for rows, numbers in run.patterns:
        held = [
            f"{x.split()[0]} {rows[0, i]:g}"
            for i, x in enumerate(titles[:2])
            if not np.ptp(rows[:, i])
        ]
        if len(held) < 2:
            columns = [plain_column(title, i + 1, rows[:, i]) for i, title in enumerate(titles)]
            tables.append(
                Table(
                    source=record.path,
                    columns=columns,
                    lines=np.array(numbers),
                    title="".join(held),
                    solver=True,
                )
            )
    cuts = cuts_of_tables(tables, hints, notes) if tables else []
    if (
        wires is None
        or wires.normal is None
        or hints.given.level_column
        or hints.given.angle_column
    ):
        return cuts
    everything = np.concatenate([rows for rows, _ in run.patterns])
    theta, phi = np.radians(everything[:, :2].T)
    in_plane = cut_in_plane(wires.normal, theta, phi, everything[:, 4])
    if in_plane is None:
        text = (
            "no cut lies in the plane of the V, which is the cut that the model describes. Add "
            "an RP card for that plane, or name a cut with --cut (in TOML, cut)."
        )
        doubt = () if hints.given.cut else (Note("assumed", text, "question"),)
        return [replace(cut, notes=(*cut.notes, *doubt)) for cut in cuts]
    same = len(cuts) == 1 and len(cuts[0].measurement.level_db) == len(
        in_plane.measurement.level_db
    )
    return [in_plane] if same else [in_plane, *(_named(cut) for cut in cuts)]


def _named(cut: Cut) -> Cut:
    name = cut.name or "as printed"
    return replace(cut, name=name, measurement=replace(cut.measurement, label=name))
