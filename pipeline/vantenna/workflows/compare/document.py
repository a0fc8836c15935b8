"""A comparison as the JSON of `vantenna compare --json`, and as CSV tables."""

import json
import math
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from vantenna.core.arrays import Floats, wrap
from vantenna.core.pattern_figures import pattern_figures
from vantenna.report.digits import finite
from vantenna.storage.csv_text import write_csv
from vantenna.workflows.compare.curves import ComparedCurve
from vantenna.workflows.compare.findings import Findings
from vantenna.workflows.compare.overlay import Difference, Placed
from vantenna.workflows.compare.parameters import ComparedFit
from vantenna.workflows.compare.sweeps import save_sweeps, sweep_records
from vantenna.workflows.inspect.document import plain_values

_ESTIMATE_KEYS = ("value", "low", "high", "status")
_figures = attrgetter(*_ESTIMATE_KEYS)
_WORDS = {True: "yes", False: "no", None: None}
_DIFFERENCES = ("db", "amplitude", "phase_deg")


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2))) if len(values) else math.nan


def _difference(d: Difference, first: ComparedCurve, unit: str) -> dict[str, Any]:
    level, x = d.level_db[d.strong], first.shown(d.x[d.strong])
    worst = int(np.argmax(np.abs(level))) if len(level) else None
    return {
        "reference": d.reference,
        "points": len(d.x),
        "rms_amplitude": _rms(d.amplitude),
        "rms_db": _rms(level),
        "largest_db": None if worst is None else level[worst],
        f"largest_at_{unit}": None if worst is None else x[worst],
    }


def _common(placed: Placed) -> dict[str, Any]:
    m = placed.curve.measurement
    return {
        "label": placed.curve.label,
        "origin": placed.curve.origin,
        "simulated": m.simulated,
        "frequency_hz": m.frequency,
        "is_reference": placed.is_reference,
        "offset_db": placed.offset_db,
        "scaled_by": placed.scaled_by,
        "corrections": [one.record() for one in m.corrections],
    }


def _pattern(placed: Placed, comparison: Findings) -> dict[str, Any]:
    figures, d = pattern_figures(placed.curve.x, placed.level_db), placed.difference
    return _common(placed) | {
        "rotation_deg": math.degrees(placed.rotation),
        "peak_level_db": placed.curve.peak_db,
        "beamwidth_deg": figures.beamwidth and math.degrees(figures.beamwidth),
        "sidelobe_level_db": figures.sidelobe_level_db,
        "front_to_back_db": figures.front_to_back_db,
        "difference": d and _difference(d, comparison.patterns[0].curve, "deg"),
    }


def _current(placed: Placed, comparison: Findings) -> dict[str, Any]:
    difference = None
    if d := placed.difference:
        difference = _difference(d, placed.curve, comparison.position_unit)
        difference["rms_phase_deg"] = math.degrees(_rms(d.phase[d.strong]))
    return _common(placed) | {
        "phase_sign": placed.phase_sign,
        "phase_offset_deg": math.degrees(placed.phase_offset),
        "difference": difference,
    }


def _fit(compared: ComparedFit) -> dict[str, Any]:
    return {
        "label": compared.label,
        "frequency_hz": compared.fit.frequency_hz,
        "model": compared.fit.model,
        "verdict": compared.fit.verdict,
        "reference": compared.reference,
        "parameters": {
            name: {key: getattr(estimate, key) for key in _ESTIMATE_KEYS}
            | {"agrees": compared.agrees[name]}
            for name, estimate in compared.estimates.items()
        },
    }


def comparison_document(comparison: Findings) -> dict[str, Any]:
    """Plain values only, with None for a number that there is no way to give."""
    document = {
        "format": 1,
        "aligned": comparison.aligned,
        "normalised": comparison.normalised,
        "patterns": [_pattern(placed, comparison) for placed in comparison.patterns],
        "position_origin": comparison.position_origin,
        "currents": [_current(placed, comparison) for placed in comparison.currents],
        "s11": sweep_records(comparison.s11),
        "fits": [_fit(compared) for compared in comparison.fits],
        "warnings": list(comparison.warnings),
    }
    return plain_values(document)


def comparison_json(comparison: Findings) -> str:
    """That document as text."""
    return json.dumps(comparison_document(comparison), indent=2, allow_nan=False)


def _rows(*columns: Floats) -> list[list[Any]]:
    return finite(np.column_stack(columns)[np.argsort(columns[0])].round(7)).tolist()


def _save_curves(curves: tuple[Placed, ...], place: str, folder: Path) -> None:
    first = curves[0].curve
    levels = [["curve", place, "level_db", "phase_deg"]]
    apart = [["curve", "reference", place, *(f"difference_{key}" for key in _DIFFERENCES)]]
    for placed in curves:
        label, phase = placed.curve.label, np.degrees(wrap(placed.phase_at(placed.x)))
        levels += [[label, *row] for row in _rows(first.shown(placed.x), placed.level_db, phase)]
        if d := placed.difference:
            rows = _rows(first.shown(d.x), d.level_db, d.amplitude, np.degrees(d.phase))
            apart += [[label, d.reference, *row] for row in rows]
    kind = first.measurement.kind
    for name, table in ((f"compared-{kind}s.csv", levels), (f"{kind}-differences.csv", apart)):
        # The last column is the phase, which is not compared between patterns.
        header, *body = (row[:-1] if first.turns else row for row in table)
        write_csv(folder / name, header, body)


def save_comparison_tables(comparison: Findings, folder: Path) -> None:
    """Write the curves as they were laid together, their differences, and the parameters."""
    (folder / "comparison.json").write_text(comparison_json(comparison) + "\n", encoding="utf-8")
    if comparison.patterns:
        _save_curves(comparison.patterns, "angle_deg", folder)
    if comparison.currents:
        _save_curves(comparison.currents, f"position_{comparison.position_unit}", folder)
    if comparison.s11:
        save_sweeps(comparison.s11, folder)
    if comparison.fits:
        header = ("fit", "verdict", "reference", "parameter", *_ESTIMATE_KEYS, "agrees")
        rows = (
            (c.label, c.fit.verdict, c.reference, name, *_figures(e), _WORDS[c.agrees[name]])
            for c in comparison.fits
            for name, e in c.estimates.items()
        )
        write_csv(folder / "compared-parameters.csv", header, rows)
