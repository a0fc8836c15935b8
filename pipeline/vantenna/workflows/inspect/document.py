"""What `vantenna inspect` found, as JSON."""

import math
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from vantenna.core.measurement import Current, Measurement, Pattern
from vantenna.core.pattern_figures import pattern_figures
from vantenna.core.reading import Cut, Note, Reading
from vantenna.core.reflection_figures import USUAL_SWR_LIMIT
from vantenna.core.units import format_frequency
from vantenna.workflows.inspect.s11 import s11_figures


def inspection_document(
    readings: Sequence[Reading], errors: Sequence[str] = (), swr_limit: float = USUAL_SWR_LIMIT
) -> dict[str, Any]:
    """The document that `inspect --json` prints."""
    return {
        "format": 1,
        "measurements": [
            entry for reading in readings for entry in describe_cuts(reading, swr_limit)
        ],
        "s11_of_scans": [
            plain_values(_entry(reading, cut, False, swr_limit) | _notes(cut.notes))
            for reading in readings
            for cut in reading.s11_beside
        ],
        "files": [
            {"source": reading.source, "type": reading.format, **_notes(reading.all_notes)}
            for reading in readings
        ],
        "warnings": [warning for reading in readings for warning in reading.warnings],
        "errors": list(errors),
    }


def describe_cuts(reading: Reading, swr_limit: float = USUAL_SWR_LIMIT) -> list[dict[str, Any]]:
    """An entry of `measurements` for each cut."""
    sweep = len({measurement.frequency for measurement in reading.measurements}) > 1
    return [plain_values(_entry(reading, cut, sweep, swr_limit)) for cut in reading.cuts]


def _notes(notes: Sequence[Note]) -> dict[str, list[str]]:
    settled = [note for note in notes if note.weight != "question"]
    return {
        "assumed": [note.text for note in settled if note.topic == "assumed"],
        "skipped": [note.text for note in settled if note.topic == "skipped"],
        "questions": [note.text for note in notes if note.weight == "question"],
    }


def plain_values(value: Any) -> Any:
    """For JSON: without the last digits' noise from converting units, and None for no number."""
    if isinstance(value, dict):
        return {key: plain_values(item) for key, item in value.items()}
    if isinstance(value, list):
        return [plain_values(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.12g}") + 0.0 if math.isfinite(value) else None
    return value


def _degrees(radians: float | None) -> float | None:
    return None if radians is None else round(math.degrees(radians), 10)


def _entry(reading: Reading, cut: Cut, sweep: bool, swr_limit: float) -> dict[str, Any]:
    measurement = cut.measurement
    label = measurement.label
    if sweep and measurement.frequency:
        label = ", ".join(filter(None, (label, format_frequency(measurement.frequency))))
    return {
        "kind": measurement.kind,
        "label": label or PurePath(reading.source).name,
        "frequency_hz": measurement.frequency,
        "points": len(measurement.level_db),
        **_figures(measurement, swr_limit),
        "source": reading.source,
        "cut": cut.name or None,
        "columns": dict(cut.columns),
        "units": dict(cut.units),
        "has_phase": measurement.phase is not None,
        "simulated": measurement.simulated,
        "corrections": [one.record() for one in measurement.corrections],
    }


def _figures(measurement: Measurement, swr_limit: float) -> dict[str, Any]:
    if isinstance(measurement, Pattern):
        return _pattern(measurement)
    if isinstance(measurement, Current):
        return _current(measurement)
    return s11_figures(measurement, swr_limit)


def _pattern(pattern: Pattern) -> dict[str, Any]:
    figures = pattern_figures(pattern.angle, pattern.level_db)
    return {
        "peak_angle_deg": _degrees(figures.peak_angle),
        "peak_level_db": figures.peak_level_db,
        "beamwidth_deg": _degrees(figures.beamwidth),
        "first_nulls_deg": [_degrees(_within(null, pattern)) for null in figures.first_nulls],
        "sidelobe_level_db": figures.sidelobe_level_db,
        "front_to_back_db": figures.front_to_back_db,
        "angle_min_deg": _degrees(float(pattern.angle.min())),
        "angle_max_deg": _degrees(float(pattern.angle.max())),
    }


def _within(angle: float | None, pattern: Pattern) -> float | None:
    """The same direction, as the file's own angles have it."""
    if angle is None or pattern.angle.min() - 1e-6 <= angle <= pattern.angle.max() + 1e-6:
        return angle
    middle = float(pattern.angle.min() + pattern.angle.max()) / 2
    return middle + math.remainder(angle - middle, math.tau)


def _current(current: Current) -> dict[str, Any]:
    best = int(np.argmax(current.level_db))
    return {
        "peak_position": round(float(current.position[best]), 12),
        "peak_level_db": float(current.level_db[best]),
        "peak_phase_deg": None if current.phase is None else _degrees(float(current.phase[best])),
        "position_min": float(current.position.min()),
        "position_max": float(current.position.max()),
        "position_unit": current.position_unit,
        "origin": current.origin,
    }
