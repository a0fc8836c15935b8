"""What `vantenna inspect` found, for the terminal."""

from typing import Any

from vantenna.core.measurement import Measurement, Reflection
from vantenna.core.reading import Cut, Reading
from vantenna.core.reflection_figures import USUAL_SWR_LIMIT
from vantenna.core.text import one_line, shortened
from vantenna.core.units import format_frequency
from vantenna.corrections.gate import gate_mark
from vantenna.ingest.hints import SCANS
from vantenna.report.digits import counted, number_text
from vantenna.report.terminal import Text
from vantenna.workflows.inspect.document import describe_cuts
from vantenna.workflows.inspect.s11 import s11_rows, s11_sentences

#: Enough for a pattern's figures on one line.
_WIDEST = 119
_COLUMNS_LISTED = 4


def inspection_text(reading: Reading, swr_limit: float = USUAL_SWR_LIMIT) -> str:
    """The file's columns, units and assumptions, then a line for each measurement."""
    text, found = Text.for_terminal(_WIDEST), reading.measurements
    simulated = ", simulated" * any(m.simulated for m in found)
    text.say(f"{reading.source}: {reading.format}{simulated}")
    used: dict[str, dict[str, None]] = {}
    for cut in reading.cuts:
        for role, column in cut.columns.items():
            unit = cut.units.get(role)
            used.setdefault(role, {})[f"'{column}'" + (f" as {unit}" if unit else "")] = None
    for role, columns in used.items():
        more = len(columns) - _COLUMNS_LISTED
        listed = [*columns][:_COLUMNS_LISTED] + [f"and {more} more"] * (more > 0)
        text.say("; ".join(listed), f"  {role:11}")
    for name, done in dict.fromkeys((one.name, one.text) for m in found for one in m.corrections):
        text.say(done, f"  {name:11}")
    for note in reading.all_notes:
        name = {"remark": note.topic, "warning": "warning", "question": "fit asks"}[note.weight]
        text.say(note.text, f"  {name:11}")
    entries = list(zip(describe_cuts(reading), found, strict=True))
    for kind in SCANS:
        if rows := [_row(entry, m, text.width) for entry, m in entries if m.kind == kind]:
            text.lines += ["", f"  {counted(len(rows), kind)}"]
            _table(text, rows)
    for cut in (*reading.cuts, *reading.s11_beside):
        if isinstance(cut.measurement, Reflection):
            _s11(text, cut.measurement, swr_limit, cut if cut in reading.s11_beside else None)
    return str(text)


def _s11(text: Text, sweep: Reflection, swr_limit: float, beside: Cut | None) -> None:
    """The S11 that only comes with a scan has its doubts here, and no table."""
    name = f" '{shortened(one_line(sweep.label), text.width // 2)}'" if sweep.label else ""
    text.lines += ["", f"  S11{name}"]
    sentences = s11_sentences(sweep, swr_limit)
    if beside:
        doubted = any(note.weight != "remark" for note in beside.notes)
        sentences.append(f"For {'what this assumes' if doubted else 'more'}, give --kind s11.")
    text.say(" ".join(sentences), "  ")
    if not beside:
        text.lines.append("")
        _table(text, s11_rows(sweep))


def _row(entry: dict[str, Any], m: Measurement, width: int) -> dict[str, str]:
    """A measurement's cells, by their headings."""

    def cell(key: str, form: str, unit: str = "") -> str:
        return number_text(entry[key], form, unit)

    details = {key: value for one in m.corrections for key, value in one.details.items()}
    frequency = format_frequency(m.frequency) if m.frequency else ""
    row = {
        "Cut": shortened(one_line(m.label), width // 2),
        "Frequency": f"({mark}) {frequency}" if (mark := gate_mark(m)) else frequency,
        "Points": str(entry["points"]),
    }
    peak = cell("peak_level_db", ".2f", " dBi" if "realised" in details else " dB")
    if "uncertainty_db" in details:
        peak += f" ± {details['uncertainty_db']:.2f}"
    if m.kind == "current":
        unit = f" {m.axis.unit}"
        return row | {
            "Positions": f"{cell('position_min', '.4g')} to {cell('position_max', '.4g', unit)}",
            "From": m.origin,
            "Peak": peak,
            "Peak at": cell("peak_position", ".4g", unit),
            "Phase": cell("peak_phase_deg", ".1f", "°"),
        }
    return row | {
        "Angles": f"{cell('angle_min_deg', '.5g', '°')} to {cell('angle_max_deg', '.5g', '°')}",
        "Peak": peak,
        "Peak at": cell("peak_angle_deg", ".1f", "°"),
        "Beamwidth": cell("beamwidth_deg", ".1f", "°"),
        "First nulls": ", ".join(number_text(x, ".1f", "°") for x in entry["first_nulls_deg"]),
        "Sidelobe": cell("sidelobe_level_db", ".1f", " dB"),
        "F/B": cell("front_to_back_db", ".1f", " dB"),
    }


def _table(text: Text, rows: list[dict[str, str]]) -> None:
    """Without the columns that are empty, and with numbers to the right."""
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    columns = []
    for heading in headings:
        cells = [heading, *(text.spell(row[heading]) for row in rows)]
        width = 0 if heading == "Cut" else max(map(len, cells))
        columns.append([cell.rjust(width) for cell in cells])
    table = [[f"  {first}", *rest] for first, *rest in zip(*columns, strict=True)]
    swept_cuts = "Cut" in headings and len({row["Frequency"] for row in rows}) > 1
    text.columns(table, keys=2 if swept_cuts else 1)
