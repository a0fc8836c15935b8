"""Phrases about a fit that the terminal, the figures and the page share."""

import math
from collections.abc import Iterable

from vantenna.core.result import Failure, FitResult, FittedData
from vantenna.core.units import SPEED_OF_LIGHT, format_length
from vantenna.report.digits import counted, determined, percent
from vantenna.report.quantities import estimate_of

DO_NOT_USE = "Do not use these figures: the model does not describe this measurement."


def simulated_label(data: Iterable[FittedData]) -> str:
    """Says so if any of the data come from a solver or a simulator; otherwise empty."""
    flags = [one.measurement.simulated for one in data]
    return "" if not any(flags) else "simulated data" if all(flags) else "partly simulated data"


def undetermined_text(fit: FitResult) -> str:
    """Which of the three parameters are missing, lest a good verdict be read as having them."""
    names = {"apex_angle_deg": "Δ", "alpha_db_per_wavelength": "α", "zc_ohm": "Z_C"}
    missing = [symbol for name, symbol in names.items() if not determined(estimate_of(fit, name))]
    if not missing or fit.verdict == "poor":
        return ""
    return f"Undetermined: {', '.join(missing)}."


def warnings_beside_table(fit: FitResult) -> list[str]:
    """The warnings, less those that repeat a note under the table of parameters."""
    notes = tuple(estimate.note for estimate in fit.parameters.values() if estimate.note)
    return [warning for warning in fit.warnings if not warning.endswith(notes)]


def data_name(data: FittedData) -> str:
    """The file that a data set came from and its label there, as far as it has them."""
    measurement = data.measurement
    paths = [file.path.replace("\\", "/").rsplit("/", 1)[-1] for file in measurement.files]
    name = f"{paths[0]} and {len(paths) - 1} more" if len(paths) > 1 else "".join(paths)
    label = measurement.label
    if not label or label in (name, name.rsplit(".", 1)[0]):
        return name
    return f"{name}: {label}" if name else label


def data_titles(fit: FitResult) -> list[str]:
    """A title for each data set of the fit: "Pattern", "Pattern 2", "Current" and so on."""
    kinds = [data.measurement.kind for data in fit.data]
    places = [kinds[: i + 1].count(kind) for i, kind in enumerate(kinds)]
    return [
        kind.capitalize() + (f" {place}" if place > 1 else "")
        for kind, place in zip(kinds, places, strict=True)
    ]


def readings_text(*data: FittedData) -> str:
    """How many readings there were, and how many did not count in full."""
    parts = [counted(sum(len(one.measurement.level_db) for one in data), "reading")]
    if set_aside := sum(int(one.set_aside.sum()) for one in data):
        parts.append(f"{set_aside} set aside")
    if clipped := sum(int(one.clipped.sum()) for one in data):
        parts.append(f"{clipped} at the receiver's floor")
    return ", ".join(parts)


def residual_text(data: FittedData) -> str:
    """The size of the residual."""
    text = f"RMS residual {percent(data.residual_rms)} of the peak"
    if math.isfinite(data.systematic_rms) and data.systematic_rms > 0:
        text += f" ({percent(data.systematic_rms)} systematic)"
    if data.measurement.kind == "current" and data.measurement.phase is not None:
        text += ", phase error included"
    return text


def antenna_text(fit: FitResult, *, in_wavelengths: bool = True) -> str:
    """The dimensions that the fit was given."""

    def length(metres: float) -> str:
        waves = metres * fit.frequency_hz / SPEED_OF_LIGHT
        return format_length(metres) + (f" ({float(f'{waves:.3g}'):g} λ)" if in_wavelengths else "")

    antenna = fit.antenna
    parts = [f"arm {length(antenna.arm_length)}"]
    if fit.end_length_assumed:
        parts.append("end section assumed to be λ/4")
    elif antenna.end_length is not None:
        parts.append(f"end section {length(antenna.end_length)}")
    if antenna.wire_radius is not None:
        parts.append(f"wire radius {format_length(antenna.wire_radius)}")
    return ", ".join(parts)


def failure_text(failure: Failure) -> str:
    """Which experiment gave no fit, and why."""
    if failure.message.startswith(failure.source):
        return failure.message
    return f"{failure.source}: {failure.message}"
