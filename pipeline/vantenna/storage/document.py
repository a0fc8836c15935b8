"""Results to the JSON of `fit --json` and result.json. `schema` reads it back.

This is a stored format: add keys freely, but never rename one or change its meaning.
"""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vantenna.core.curve import Curve
from vantenna.core.experiment import FitSettings
from vantenna.core.measurement import Correction, DelayMap, Measurement
from vantenna.core.range import Range
from vantenna.core.result import Estimate, FitResult, FittedData, Results

FORMAT = 1
#: A number beyond this stands for infinity, and is stored as null.
LARGEST = 1e100

Json = dict[str, Any]


def _number(value: float | None) -> float | None:
    """Twelve figures: far more than any fit knows, and stable through a change of units."""
    if value is None or not abs(value) < LARGEST:
        return None
    return float(f"{value:.12g}") + 0.0


def _column(values: ArrayLike, decimals: int = 6) -> list[float | None]:
    """Rounded just enough that a reading converted to radians and back is the file's again."""
    rounded = np.round(np.asarray(values, dtype=float), decimals) + 0.0
    return [value if abs(value) < LARGEST else None for value in rounded.tolist()]


def _estimate(estimate: Estimate) -> Json:
    numbers = {key: _number(getattr(estimate, key)) for key in ("value", "stderr", "low", "high")}
    if estimate.status == "undetermined" or numbers["value"] is None:
        return {**dict.fromkeys(numbers), "status": "undetermined", "note": estimate.note}
    stored = {**numbers, "status": estimate.status, "note": estimate.note}
    budget = {source: _number(half_width) for source, half_width in estimate.budget.items()}
    return stored | {"budget": budget} if budget else stored


def _settings(settings: FitSettings) -> Json:
    return {
        "model": settings.model,
        "fix": {name: _number(value) for name, value in settings.fix.items()},
        "bounds": {name: list(map(_number, ends)) for name, ends in settings.bounds.items()},
        "free": list(settings.free),
        "profile": bool(settings.profile),
        "shared_apex": bool(settings.shared_apex),
    }


def _readings(measurement: Measurement) -> Json:
    if measurement.kind == "pattern":
        readings = {"angle_deg": _column(np.degrees(measurement.angle))}
    else:
        readings = {"position_m": _column(measurement.position, 9)}
    readings["level_db"] = _column(measurement.level_db)
    if measurement.phase is not None:
        readings["phase_deg"] = _column(np.degrees(measurement.phase))
    if measurement.sigma_db is not None:
        readings["sigma_db"] = _column(measurement.sigma_db)
    return readings


def _samples(curve: Curve, kind: str) -> Json:
    angles = {"angle_from_boresight_deg": _column(np.degrees(curve.x))}
    samples = angles if kind == "pattern" else {"position_m": _column(curve.x, 9)}
    samples |= {"real": _column(curve.signal.real), "imag": _column(curve.signal.imag)}
    if curve.band is not None:
        samples["band"] = _column(curve.band, 5)
    if curve.phase_band is not None:
        samples["phase_band_deg"] = _column(np.degrees(curve.phase_band), 3)
    return samples


def _tolerances(tolerances: Mapping[str, float]) -> Json:
    return {
        key: _number(math.degrees(value) if key == "elevation" else value)
        for key, value in tolerances.items()
    }


def _range(stated: Range) -> Json:
    elevation = None if stated.elevation is None else math.degrees(stated.elevation)
    return {
        "distance_m": _number(stated.distance),
        "far": stated.distance == math.inf,
        "pivot_m": _number(stated.pivot),
        "elevation_deg": _number(elevation),
        "height_m": _number(stated.height),
        "ideal": stated.ideal,
        "tolerances": _tolerances(stated.tolerances),
    }


def _correction(correction: Correction) -> Json:
    details = {
        key: value if isinstance(value, bool | str) else _number(value)
        for key, value in correction.details.items()
    }
    stored: Json = {"name": correction.name, "text": correction.text, "details": details}
    if correction.delay_map and correction.before_db is not None:
        stored["delay_map"] = _map_name(correction.delay_map)
        stored["before_db"] = _column(correction.before_db, 2)
    return stored


def _map_name(picture: DelayMap) -> str:
    place = f"{picture.angle[0]:.3f} {picture.delay[0] * 1e9:.2f}".encode()
    return hashlib.sha256(place + picture.level_db.astype(np.int8).tobytes()).hexdigest()[:12]


def _delay_maps(results: Results) -> Json:
    """Each gated sweep's map, once for all of its frequencies."""
    done = (c for fit in results.fits for data in fit.data for c in data.measurement.corrections)
    return {
        _map_name(picture): {
            "angle_deg": _column(np.degrees(picture.angle)),
            "delay_ns": _column(picture.delay * 1e9, 4),
            "level_db": picture.level_db.astype(int).tolist(),
        }
        for picture in dict.fromkeys(one.delay_map for one in done if one.delay_map)
    }


def _curve(data: FittedData) -> Json:
    arm = data.arm
    constants = {
        "wavenumber_rad_per_m": arm.wavenumber,
        "arm_length_m": arm.length,
        "end_length_m": arm.end_length,
        "alpha_np_per_m": arm.attenuation,
        "velocity_factor": arm.velocity_factor,
        "reflection_real": arm.reflection.real,
        "reflection_imag": arm.reflection.imag,
        "transmission_real": arm.transmission.real,
        "transmission_imag": arm.transmission.imag,
        "scale_db": data.scale_db,
        "floor_db": data.floor_db,
    }
    curve: Json = {name: _number(value) for name, value in constants.items()}
    if data.measurement.kind == "pattern":
        curve["apex_angle_deg"] = _number(math.degrees(data.apex_angle))
        curve["boresight_deg"] = _number(math.degrees(data.boresight))
    else:
        curve["phase_offset_deg"] = _number(math.degrees(data.phase_offset))
        curve["phase_sign"] = int(data.phase_sign)
    return curve | {"samples": _samples(data.curve, data.measurement.kind)}


def _data(data: FittedData) -> Json:
    measurement = data.measurement
    return {
        "kind": measurement.kind,
        "label": measurement.label,
        "files": list(map(asdict, measurement.files)),
        "simulated": bool(measurement.simulated),
        "frequency_hz": _number(measurement.frequency),
        "load_ohm": None if data.load is None else _number(data.load.real),
        "load_reactance_ohm": None if data.load is None else _number(data.load.imag),
        "points": len(measurement.level_db),
        "set_aside": np.flatnonzero(data.set_aside).tolist(),
        "clipped": np.flatnonzero(data.clipped).tolist(),
        "residual_rms": _number(data.residual_rms),
        "systematic_rms": _number(data.systematic_rms),
        "range": _range(measurement.range) if measurement.kind == "pattern" else None,
        "corrections": list(map(_correction, measurement.corrections)),
        "curve": _curve(data),
        "readings": _readings(measurement),
    }


def _fit(fit: FitResult) -> Json:
    intervals = {name: _estimate(estimate) for name, estimate in fit.derived.items()}
    derived = {name: interval.pop("value") for name, interval in intervals.items()}
    return {
        "verdict": fit.verdict,
        "verdict_reason": fit.verdict_reason,
        "causes": list(fit.causes),
        "source": fit.source,
        "about": asdict(fit.about),
        "frequency_hz": _number(fit.frequency_hz),
        "model": fit.model,
        "parameters": {name: _estimate(estimate) for name, estimate in fit.parameters.items()},
        "derived": derived,
        "derived_intervals": intervals,
        "correlations": {
            name: dict(zip(row, _column(list(row.values())), strict=True))
            for name, row in fit.correlations.items()
        },
        "advice": list(fit.advice),
        "warnings": list(fit.warnings),
        "antenna": {
            "arm_length_m": _number(fit.antenna.arm_length),
            "end_length_m": _number(fit.antenna.end_length),
            "end_length_assumed": bool(fit.end_length_assumed),
            "wire_radius_m": _number(fit.antenna.wire_radius),
            "load_capacitance_f": _number(fit.antenna.load_capacitance),
            "tolerances": _tolerances(fit.antenna.tolerances),
        },
        "settings": _settings(fit.settings),
        "data": [_data(data) for data in fit.data],
    }


def _laid_out(value: Any, indent: str = "") -> str:
    """Indented JSON, but with each array of numbers and each estimate on one line."""
    inner = indent + " "
    if isinstance(value, dict) and value and "stderr" not in value:
        lines = (f"{inner}{json.dumps(key)}: {_laid_out(value[key], inner)}" for key in value)
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | str):
        return "[\n" + ",\n".join(inner + _laid_out(item, inner) for item in value) + f"\n{indent}]"
    separators = (",", ":") if isinstance(value, list) else (", ", ": ")
    return json.dumps(value, separators=separators, allow_nan=False)


def to_json(results: Results) -> str:
    """The whole result as one JSON document, in ASCII, which every code page reads alike."""
    document = {
        "format": FORMAT,
        "fits": [_fit(fit) for fit in results.fits],
        "errors": list(map(asdict, results.failures)),
        "provenance": {
            "command": results.command,
            "directory": results.directory,
            "versions": dict(results.versions),
        },
    }
    if maps := _delay_maps(results):
        document["delay_maps"] = maps
    return _laid_out(document)
