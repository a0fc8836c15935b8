"""Which columns hold levels, and which phase and uncertainty go with each."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from vantenna.arrays import Floats, to_db
from vantenna.ingest import vocabulary as words
from vantenna.ingest.cells import parse_cell
from vantenna.ingest.hints import Hints
from vantenna.ingest.table import Table
from vantenna.ingest.tables import axes, shapes
from vantenna.ingest.tables.levels import levels, sigmas
from vantenna.ingest.tables.roles import Field, NoAxisError, Scan, describe_columns
from vantenna.ingest.titles import QUALIFIER, without_frequency
from vantenna.reading import Note

_QUANTITY = (
    words.PHASE, words.REAL, words.IMAGINARY, words.UNCERTAINTY, words.AMPLITUDE, words.POWER,
    words.GAIN, words.LINEAR, re.compile(r"\b(?:level|angle|ang|part|log|logmag|dev)\b"),
)  # fmt: skip
_COMPONENT = re.compile(r"\be?(?:theta|phi|θ|φ|vert\w*|hor\w*|lhcp|rhcp|left|right|major|minor)\b")


@dataclass(eq=False)
class Trace:
    """One level for each row of a table; NaN where there is no reading."""

    field: Field
    level_db: Floats
    phase: Floats | None = None
    sigma_db: Floats | None = None
    name: str = ""
    frequency: float | None = None
    frequency_guessed: bool = False
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)


def find_traces(table: Table, scan: Scan, hints: Hints) -> list[Trace]:
    """The levels of a scan."""
    _adopt_untitled(scan, hints)
    pairs = _complex_pairs(scan)
    chosen = _best(scan, [*scan.having("level"), *pairs], hints)
    if not chosen:
        raise NoAxisError(
            f"{table.source} has no column of levels that can be told from its title. Name one of "
            f"{describe_columns(table)}, like {hints.ask('level_column', 2)}."
        )
    traces = [_trace(table, scan, one, pairs, len(chosen), hints) for one in chosen]
    _name(table, traces, hints)
    for one in scan.others:
        used = any(one.name in trace.columns.values() for trace in traces[:50]) or one in chosen
        if one.role in ("unknown", "unrelated", "time") and not used:
            matters = one.column.varies and (one.role == "unknown" or _is_attenuator(one))
            sparse = one.column.filled.size < len(table.lines) / 10
            weight = "warning" if matters and not sparse else "remark"
            scan.notes.append(Note("skipped", f"'{one.name}' is not used.", weight))  # type: ignore[arg-type]
    return traces


def _is_attenuator(one: Field) -> bool:
    """A setting that, if it changes, has to be added to the levels."""
    return one.said.says(words.LOSS) and "return" not in one.said.words


def _adopt_untitled(scan: Scan, hints: Hints) -> None:
    """Give roles to the columns of numbers that no title explains."""
    if scan.kind == "current" and not scan.having("phase") and not hints.given.phase_column:
        for one in [one for one in scan.having("angle") if one.column.varies][:1]:
            one.role = "phase"
    most = scan.axis.column.filled.size
    spare = [
        one
        for one in scan.having("unknown", "category")
        if one.column.varies and not one.column.textual and one.column.filled.size > most / 10
    ]
    titled = scan.having("level", "real")
    if any(one.hinted for one in titled):
        return
    for one in spare:
        if shapes.is_counter(one.column) and len(spare) + len(titled) > 1:
            one.role = "index"
        elif not titled or all(level.said.says(words.VALUE) and not level.unit for level in titled):
            one.role = "level"
    found = scan.having("level")
    if len(found) == 2 and not found[1].column.title and not hints.given.phase_column:
        first, second = (one.column.filled for one in found)
        in_degrees = np.ptp(second) > 200 and np.ptp(first) < 150
        in_radians = 5.5 < np.ptp(second) <= 2 * np.pi and second.min() < 0 < second.max() < 3.15
        if in_degrees or in_radians:
            found[1].role = "phase"
            text = f"took '{found[1].name}' for the phase; if it is not, give {hints.ask('phase_column', 'none')}."
            scan.notes.append(Note("assumed", text, "warning"))


def _subject(one: Field) -> tuple[object, ...]:
    """What a column is about, whichever quantity of it the column holds."""
    rest = one.said.words
    for vocabulary in _QUANTITY:
        rest = " ".join(word for word in rest.split() if not vocabulary.search(word))
    settings = tuple(match[0] for match in QUALIFIER.finditer(one.column.title))
    return rest, one.said.ports, one.said.frequency, settings


def _partner(one: Field, candidates: list[Field], alone: bool) -> Field | None:
    """The phase, uncertainty or imaginary part that belongs to a column."""
    if not candidates:
        return None
    subject = _subject(one)
    near = sorted(candidates, key=lambda c: abs(c.column.number - one.column.number - 0.5))[:400]
    same = [other for other in near if _subject(other) == subject or (other.hinted and alone)]
    if same:
        return same[0]
    general = [other for other in near if _subject(other) == ("", None, None, ())]
    beside = [other for other in general if 0 < other.column.number - one.column.number <= 2]
    if alone and len(candidates) == 1 and not one.said.says(words.TOTAL):
        ports = candidates[0].said.ports
        return candidates[0] if ports in (None, one.said.ports) else None
    return beside[0] if beside else None


def _complex_pairs(scan: Scan) -> dict[Field, Field]:
    """Each real part with its imaginary part."""
    reals, imaginaries = scan.having("real"), scan.having("imaginary")
    pairs = {real: _partner(real, imaginaries, len(reals) == 1) for real in reals}
    return {real: imaginary for real, imaginary in pairs.items() if imaginary}


def _best(scan: Scan, candidates: list[Field], hints: Hints) -> list[Field]:
    """Leave out the columns that only restate, or lead up to, a better one."""
    if any(one.hinted for one in candidates):
        return [one for one in candidates if one.hinted]

    def prefer(better: list[Field], worse: list[Field]) -> None:
        worse = [one for one in worse if one not in better]
        if better and worse:
            gone = set(worse)
            candidates[:] = [one for one in candidates if one not in gone]
            names = ", ".join(f"'{one.name}'" for one in worse[:4]) + ", …" * (len(worse) > 4)
            text = f"used '{better[0].name}' rather than {names}; to swap, give {hints.ask('level_column', worse[0].name)}."
            scan.notes.append(Note("assumed", text))

    def saying(vocabulary: re.Pattern[str]) -> list[Field]:
        return [one for one in candidates if one.said.says(vocabulary)]

    def ported(test: str) -> list[Field]:
        order = {"forward": 1, "reflection": 0, "reverse": -1}[test]
        return [
            c for c in candidates if c.said.ports and np.sign(np.subtract(*c.said.ports)) == order
        ]

    if len(candidates) > 1:
        prefer([c for c in candidates if c.column.varies or c.column.fault], candidates)
        prefer([one for one in candidates if one not in ported("reflection")], ported("reflection"))
        prefer(ported("forward"), ported("reverse"))
        losses = saying(words.LOSS)
        for one in losses if len(losses) < len(candidates) else ():
            one.role = "unrelated"
            candidates.remove(one)
        overall = [one for one in saying(words.GAIN) if not one.said.says(_COMPONENT)]
        prefer(saying(words.TOTAL) or overall, saying(_COMPONENT))
        prefer(overall, [one for one in candidates if one.said.ports])
        derived = saying(words.DERIVED)
        plain = [one for one in candidates if one not in derived]
        prefer(plain or saying(re.compile("mean|avg|average|mittel|moyenne")), derived)
    if 1 < len(candidates) <= 50:
        for one in sorted(candidates, key=_rank):
            if one in candidates:
                prefer([one], [other for other in candidates if _restates(other, one, scan)])
    if candidates and len(ported("reflection")) == len(candidates):
        text = (
            f"'{candidates[0].name}' is a reflection, not a transmission. If it does hold the "
            f"measurement, confirm with {hints.ask('level_column', candidates[0].name)}."
        )
        scan.notes.append(Note("assumed", text, "question"))
    return candidates


def _rank(one: Field) -> tuple[bool, bool, bool]:
    return one.role == "real", not (one.unit and one.unit.dimension == "db"), one.unit is None


def _restates(other: Field, one: Field, scan: Scan) -> bool:
    """Whether a column is another's levels again: normalised, in linear units, or as a pair."""
    if other is one or other.said.frequency != one.said.frequency:
        return False
    if other.role == "real" or one.role == "real":
        return one.role != "real" and _subject(other) == _subject(one)
    differently = other.unit != one.unit or re.search(r"norm|rel|lin|corr", other.said.words)
    a, b = one.column.values, other.column.values
    both = np.isfinite(a) & np.isfinite(b)
    if not differently or both.sum() < 3:
        return False
    a, b = a[both], b[both]
    forms = [b]
    if (b >= 0).all() and one.unit and one.unit.dimension == "db":
        strong = b > 0.05 * b.max()
        a, forms = a[strong], [b[strong], to_db(b[strong]), to_db(b[strong]) / 2]
    return a.size > 2 and any(np.ptp(a - form) < min(0.3, 0.03 * np.ptp(a)) for form in forms)


def _trace(
    table: Table, scan: Scan, one: Field, pairs: dict[Field, Field], count: int, hints: Hints
) -> Trace:
    trace = Trace(one, one.column.values, columns={"level": one.name})
    if one in pairs or one.column.imaginary is not None:
        imaginary = axes.finite(table, pairs[one]) if one in pairs else one.column.imaginary
        assert imaginary is not None
        value = axes.finite(table, one) + 1j * imaginary
        trace.level_db, trace.units["level"] = to_db(value), "real and imaginary parts"
        if one in pairs:
            trace.columns["level"] = f"{one.name} and {pairs[one].name}"
        if (hints.given.phase_column or "").lower() != "none":
            trace.phase = np.angle(value)
        return trace

    read = levels(table, one, scan.kind, hints, trace.notes)
    trace.level_db, trace.units["level"] = read.db, read.unit
    if phase := _partner(one, scan.having("phase"), count == 1):
        scaled = axes.phases(table, phase, scan.kind == "current", hints, trace.notes)
        trace.phase = scaled.values
        trace.columns["phase"], trace.units["phase"] = phase.name, scaled.unit.name
    elif not hints.given.phase_column and count == 1 and len(pairs) == 1:
        [(real, imaginary_part)] = pairs.items()
        trace.phase = np.arctan2(axes.finite(table, imaginary_part), axes.finite(table, real))
        trace.columns["phase"] = f"{real.name} and {imaginary_part.name}"
    if sigma := _partner(one, scan.having("sigma"), count == 1):
        trace.sigma_db = sigmas(table, sigma, one, read)
        trace.columns["sigma"] = sigma.name
    return trace


def _name(table: Table, traces: list[Trace], hints: Hints) -> None:
    """Give each trace the frequency in its title, and the name that tells it from the others."""
    for trace in traces:
        trace.frequency = trace.field.said.frequency
        trace.name = without_frequency(trace.field.name)
    cells = [parse_cell(trace.field.column.title) for trace in traces]
    numbers = [cell.value for cell in cells if cell and not cell.unit and 0 < cell.value < np.inf]
    if len(numbers) == len(traces):
        about = any(words.FREQUENCY.search(text.lower()) for text in table.preamble[-3:])
        corner = table.columns[0].title
        about = about or words.FREQUENCY.search(corner.lower())
        if about or hints.given.frequency_unit or min(numbers) >= 30:
            context = replace(table, preamble=[*table.preamble[-3:], corner])
            notes: list[Note] = []
            unit, guessed = axes.frequency_unit(context, None, min(numbers), hints, notes)
            for trace, number in zip(traces, numbers, strict=True):
                trace.frequency, trace.frequency_guessed = number * unit.factor, guessed
                trace.name = ""
                trace.notes += notes
    if len({trace.name for trace in traces}) == 1 and len({t.frequency for t in traces}) == len(
        traces
    ):
        for trace in traces:
            trace.name = ""
