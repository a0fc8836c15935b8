"""What `vantenna inspect` found, for the terminal."""

import textwrap
from typing import Any

from vantenna.core.reading import Reading
from vantenna.core.text import one_line
from vantenna.core.units import format_frequency
from vantenna.workflows.inspect.document import describe_cuts

_WIDTH = 100
_HEADINGS = {
    "pattern": (
        "Cut",
        "Frequency",
        "Points",
        "Angles",
        "Peak",
        "at",
        "Beamwidth",
        "First nulls",
        "Sidelobe",
        "F/B",
    ),
    "current": ("Cut", "Frequency", "Points", "Positions", "From", "Peak", "at", "Phase"),
}


def inspection_text(reading: Reading) -> str:
    """The file's columns, units and assumptions, then a line for each measurement."""
    entries = describe_cuts(reading)
    simulated = ", simulated" if any(entry["simulated"] for entry in entries) else ""
    lines = [f"{one_line(reading.source)}: {reading.format}{simulated}"]
    used: dict[str, dict[str, None]] = {}
    for cut in reading.cuts:
        for role, column in cut.columns.items():
            unit = cut.units.get(role)
            used.setdefault(role, {})[f"'{column}'" + (f" as {unit}" if unit else "")] = None
    for role, columns in used.items():
        more = f"; and {len(columns) - 4} more" if len(columns) > 4 else ""
        lines += _item(role, "; ".join(list(columns)[:4]) + more)
    done = ((one.name, one.text) for m in reading.measurements for one in m.corrections)
    for name, text in dict.fromkeys(done):
        lines += _item(name, text)
    for note in reading.all_notes:
        lines += _item(
            {"remark": note.topic, "warning": "warning"}.get(note.weight, "fit asks"), note.text
        )
    for kind, headings in _HEADINGS.items():
        rows = [
            _row(entry, cut.measurement.label)
            for entry, cut in zip(entries, reading.cuts, strict=True)
            if entry["kind"] == kind
        ]
        if rows:
            lines += ["", f"  {len(rows)} {kind}{'s' * (len(rows) > 1)}", *_table(headings, rows)]
    return "\n".join(lines)


def _item(name: str, text: str) -> list[str]:
    return textwrap.wrap(
        one_line(text),
        _WIDTH,
        initial_indent=f"  {name:<11}",
        subsequent_indent=" " * 13,
        break_on_hyphens=False,
        break_long_words=False,
    )


def _show(value: float | None, style: str, unit: str = "") -> str:
    return "-" if value is None else f"{value:z{style}}{unit}"


def _row(entry: dict[str, Any], label: str) -> list[str]:
    frequency = format_frequency(entry["frequency_hz"]) if entry["frequency_hz"] else ""
    details = {k: v for one in entry["corrections"] for k, v in one["details"].items()}
    frequency = "(edge) " * details.get("edge", False) + frequency
    start = [one_line(label), frequency, str(entry["points"])]
    peak = _show(entry["peak_level_db"], ".2f", " dBi" if "realised" in details else " dB")
    if "uncertainty_db" in details:
        peak += f" ± {details['uncertainty_db']:.2f}"
    if entry["kind"] == "current":
        unit = " m" if entry["position_unit"] == "m" else " λ"
        span = (
            f"{_show(entry['position_min'], '.4g')} to {_show(entry['position_max'], '.4g', unit)}"
        )
        place = _show(entry["peak_position"], ".4g", unit)
        return [
            *start,
            span,
            entry["origin"],
            peak,
            place,
            _show(entry["peak_phase_deg"], ".1f", "°"),
        ]
    return [
        *start,
        f"{_show(entry['angle_min_deg'], '.5g', '°')} to "
        f"{_show(entry['angle_max_deg'], '.5g', '°')}",
        peak,
        _show(entry["peak_angle_deg"], ".1f", "°"),
        _show(entry["beamwidth_deg"], ".1f", "°"),
        ", ".join(_show(null, ".1f", "°") for null in entry["first_nulls_deg"]),
        _show(entry["sidelobe_level_db"], ".1f", " dB"),
        _show(entry["front_to_back_db"], ".1f", " dB"),
    ]


def _table(headings: tuple[str, ...], rows: list[list[str]]) -> list[str]:
    """Aligned columns, without those that are empty."""
    columns = [column for column in zip(headings, *rows, strict=True) if any(column[1:])]
    padded = []
    for column in columns:
        width = max(map(len, column))
        padded.append(
            [cell.ljust(width) if column[0] == "Cut" else cell.rjust(width) for cell in column]
        )
    return ["  " + "  ".join(cells) for cells in zip(*padded, strict=True)]
