"""A comparison, for the terminal."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from vantenna.core.text import one_line
from vantenna.core.units import format_frequency
from vantenna.report.digits import compact_text, minus
from vantenna.report.quantities import quantity
from vantenna.workflows.compare.comparison import Comparison
from vantenna.workflows.compare.document import comparison_document
from vantenna.workflows.compare.overlay import STRONG_DB, Placed
from vantenna.workflows.compare.parameters import ComparedFit

_FITS_ACROSS = 3
_SPREAD = f"count where both are within {STRONG_DB} dB of their peaks."


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _note(text: str) -> list[str]:
    return textwrap.wrap(text, 79, initial_indent="  ", subsequent_indent="  ")


def _number(value: float | None, form: str, unit: str) -> str:
    return "–" if value is None else minus(f"{value:{form}}") + unit


def _key(title: str, names: Sequence[tuple[str, str]]) -> list[str]:
    lines = (
        f"  {number}  {one_line(label)}" + f" ({remark})" * bool(remark)
        for number, (label, remark) in enumerate(names, start=1)
    )
    return [title, *lines, ""]


def _differences(curves: Sequence[Mapping[str, Any]], place: str, unit: str) -> list[str]:
    """A row for each curve that has a reference."""
    numbers = {curve["label"]: number for number, curve in enumerate(curves, start=1)}
    angular = place == "deg"
    moved = "Rotation" if angular else "Phase RMS"
    rows = [["Curves", "Offset", moved, "RMS of peak", "RMS", "Largest"]]
    for curve in curves:
        if d := curve["difference"]:
            where = _number(d[f"largest_at_{place}"], "z.1f" if angular else ".3g", unit)
            rows.append(
                [
                    f"{numbers[curve['label']]} − {numbers[d['reference']]}",
                    _number(curve["offset_db"], "+z.2f", " dB"),
                    _number(curve["rotation_deg"], "+z.2f", "°")
                    if angular
                    else _number(d["rms_phase_deg"], ".1f", "°"),
                    _number(100 * d["rms_amplitude"], ".1f", " %"),
                    _number(d["rms_db"], ".2f", " dB"),
                    f"{_number(d['largest_db'], '+z.1f', ' dB')} at {where}",
                ]
            )
    return _table(rows) if len(rows) > 1 else ["  They share no range."]


def _patterns(document: Mapping[str, Any]) -> list[str]:
    curves = document["patterns"]
    rows = [["Curve", "Peak", "Beamwidth", "Sidelobes", "Front to back"]]
    rows += [
        [
            str(number),
            _number(curve["peak_level_db"], "z.2f", " dB"),
            _number(curve["beamwidth_deg"], ".1f", "°"),
            _number(curve["sidelobe_level_db"], "z.1f", " dB"),
            _number(curve["front_to_back_db"], "z.1f", " dB"),
        ]
        for number, curve in enumerate(curves, start=1)
    ]
    scale = "The offset makes the peaks equal" if document["normalised"] else "Levels are as read"
    if powers := [str(i) for i, c in enumerate(curves, start=1) if c["scaled_by"] == "power"]:
        scale += f" (for {', '.join(powers)}, the power over the shared angles)"
    turn = (
        "the rotation, between files, is the one that matches best"
        if document["aligned"]
        else "angles are as read"
    )
    note = _note(f"{scale}, and {turn}. Differences in dB {_SPREAD}")
    return [*_differences(curves, "deg", "°"), *note, "", *_table(rows)]


def _currents(document: Mapping[str, Any], unit: str) -> list[str]:
    scale = "The offset makes the power over the shared length equal"
    note = (
        f"{scale if document['normalised'] else 'Levels are as read'}, and "
        f"{'a constant phase is taken out' if document['aligned'] else 'phases are as read'}. "
        f"Differences in dB and phase {_SPREAD}"
    )
    symbol = " m" if unit == "m" else " λ"
    return _differences(document["currents"], unit, symbol) + _note(note)


def _names(title: str, curves: Sequence[Placed]) -> list[str]:
    return _key(title, [(p.curve.label, ", ".join(p.curve.remarks)) for p in curves])


def _cell(compared: ComparedFit, name: str) -> str:
    if name not in compared.estimates:
        return "–"
    estimate = compared.estimates[name]
    status = {"fixed": " fixed", "at_bound": " at bound"}.get(estimate.status, "")
    mark = {True: " agrees", False: " DIFFERS", None: ""}[compared.agrees[name]]
    return compact_text(estimate, exact=estimate.status == "fixed") + status + mark


def _fits(fits: Sequence[ComparedFit]) -> list[str]:
    numbers = {compared.label: str(number) for number, compared in enumerate(fits, start=1)}
    about = [(c.label, f"{format_frequency(c.fit.frequency_hz)}, {c.fit.model}") for c in fits]
    lines = _key("Fits", about)
    for start in range(0, len(fits), _FITS_ACROSS):
        some = fits[start : start + _FITS_ACROSS]
        rows = [
            [
                "Fit",
                *(
                    numbers[c.label] + (f", against {numbers[c.reference]}" if c.reference else "")
                    for c in some
                ),
            ],
            ["Verdict", *(c.fit.verdict.replace("poor", "POOR: do not use") for c in some)],
        ]
        for name in dict.fromkeys(name for c in some for name in c.estimates):
            shown = quantity(name)
            title = one_line(shown.symbol or shown.label) + f" ({shown.unit})" * bool(shown.unit)
            rows.append([title, *(_cell(c, name) for c in some)])
        lines += [*_table(rows), ""]
    return lines + _note("Two figures agree if their 95 % intervals overlap.")


def comparison_text(comparison: Comparison) -> str:
    """The differences between patterns and between currents, then the parameters side by side."""
    document = comparison_document(comparison)
    blocks = []
    if comparison.patterns:
        blocks.append(_names("Patterns", comparison.patterns) + _patterns(document))
    if comparison.currents:
        key = _names("Currents", comparison.currents)
        blocks.append(key + _currents(document, comparison.position_unit))
    if len(comparison.fits) > 1:
        blocks.append(_fits(comparison.fits))
    return "\n\n".join("\n".join(block) for block in blocks)
