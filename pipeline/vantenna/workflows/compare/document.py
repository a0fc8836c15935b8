"""A comparison as the JSON of `vantenna compare --json`, and as CSV tables."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from vantenna.core.arrays import Floats, wrap
from vantenna.core.pattern_figures import pattern_figures
from vantenna.storage.csv_text import write_csv
from vantenna.workflows.compare.comparison import Comparison
from vantenna.workflows.compare.overlay import Difference, Placed
from vantenna.workflows.compare.parameters import ComparedFit

_ESTIMATE_KEYS = ("value", "low", "high", "status")


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2))) if len(values) else math.nan


def _difference(d: Difference, place: str, x: Floats) -> dict[str, Any]:
    level, x = d.level_db[d.strong], x[d.strong]
    worst = int(np.argmax(np.abs(level))) if len(level) else None
    return {
        "reference": d.reference,
        "points": len(d.x),
        "rms_amplitude": _rms(d.amplitude),
        "rms_db": _rms(level),
        "largest_db": None if worst is None else level[worst],
        f"largest_at_{place}": None if worst is None else x[worst],
    }


def _common(placed: Placed) -> dict[str, Any]:
    return {
        "label": placed.curve.label,
        "origin": placed.curve.origin,
        "simulated": placed.curve.simulated,
        "frequency_hz": placed.curve.frequency,
        "is_reference": placed.is_reference,
        "offset_db": placed.offset_db,
        "scaled_by": placed.scaled_by,
        "corrections": [one.record() for one in placed.curve.corrections],
    }


def _pattern(placed: Placed, first: Placed) -> dict[str, Any]:
    curve, d = placed.curve, placed.difference
    figures = pattern_figures(curve.x, placed.level_db)
    return {
        **_common(placed),
        "rotation_deg": math.degrees(placed.rotation),
        "peak_level_db": curve.peak_db,
        "beamwidth_deg": figures.beamwidth and math.degrees(figures.beamwidth),
        "sidelobe_level_db": figures.sidelobe_level_db,
        "front_to_back_db": figures.front_to_back_db,
        "difference": d and _difference(d, "deg", first.curve.in_degrees(d.x)),
    }


def _current(placed: Placed, unit: str) -> dict[str, Any]:
    d = placed.difference
    difference = d and {
        **_difference(d, unit, d.x),
        "rms_phase_deg": math.degrees(_rms(d.phase[d.strong])),
    }
    return {
        **_common(placed),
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


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    return value


def comparison_document(comparison: Comparison) -> dict[str, Any]:
    """Plain values only, with None for a number that there is no way to give."""
    return _finite(
        {
            "format": 1,
            "aligned": comparison.aligned,
            "normalised": comparison.normalised,
            "patterns": [_pattern(p, comparison.patterns[0]) for p in comparison.patterns],
            "position_origin": comparison.position_origin,
            "currents": [_current(p, comparison.position_unit) for p in comparison.currents],
            "fits": [_fit(compared) for compared in comparison.fits],
            "warnings": list(comparison.warnings),
        }
    )


def _rows(label: tuple[str, ...], *columns: Floats) -> Iterator[tuple[object, ...]]:
    table = np.column_stack(columns)[np.argsort(columns[0])]
    return ((*label, *row) for row in table.round(7).tolist())


def _save_curves(curves: tuple[Placed, ...], place: str, folder: Path) -> None:
    kind = curves[0].curve.kind
    phased = kind == "current"
    levels: list[tuple[object, ...]] = []
    differences: list[tuple[object, ...]] = []
    for placed in curves:
        label, d = placed.curve.label, placed.difference
        x = placed.x if phased else curves[0].curve.in_degrees(placed.x)
        phase = np.degrees(wrap(placed.phase_at(placed.x)))
        levels += _rows((label,), x, placed.level_db, *[phase] * phased)
        if d is not None:
            x = d.x if phased else curves[0].curve.in_degrees(d.x)
            columns = (d.level_db, d.amplitude, *[np.degrees(d.phase)] * phased)
            differences += _rows((label, d.reference), x, *columns)
    write_csv(
        folder / f"compared-{kind}s.csv",
        ["curve", place, "level_db", *["phase_deg"] * phased],
        levels,
    )
    header = ["curve", "reference", place, "difference_db", "difference_amplitude"]
    write_csv(
        folder / f"{kind}-differences.csv", header + ["difference_phase_deg"] * phased, differences
    )


def save_comparison_tables(comparison: Comparison, folder: Path) -> None:
    """Write the curves as they were laid together, their differences, and the parameters."""
    (folder / "comparison.json").write_text(comparison.to_json() + "\n", encoding="utf-8")
    if comparison.patterns:
        _save_curves(comparison.patterns, "angle_deg", folder)
    if comparison.currents:
        _save_curves(comparison.currents, f"position_{comparison.position_unit}", folder)
    if comparison.fits:
        words = {True: "yes", False: "no", None: None}
        write_csv(
            folder / "compared-parameters.csv",
            ("fit", "verdict", "reference", "parameter", *_ESTIMATE_KEYS, "agrees"),
            (
                (
                    c.label,
                    c.fit.verdict,
                    c.reference,
                    name,
                    e.value,
                    e.low,
                    e.high,
                    e.status,
                    words[c.agrees[name]],
                )
                for c in comparison.fits
                for name, e in c.estimates.items()
            ),
        )
