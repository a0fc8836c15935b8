"""`design`: from what the user gives to the result and its files."""

import math
import os
import re
from collections.abc import Sequence
from numbers import Complex
from typing import Any

from vantenna.core.arrays import DB_PER_NEPER
from vantenna.core.errors import InputError
from vantenna.core.units import (
    SPEED_OF_LIGHT,
    format_frequency,
    parse_frequency,
    parse_impedance,
    parse_length,
    parse_quantity,
)
from vantenna.workflows.design.band import Progress
from vantenna.workflows.design.files import design_folder, write_design
from vantenna.workflows.design.numbers import design_numbers
from vantenna.workflows.design.plan import design_antenna
from vantenna.workflows.design.result import DesignResult

_ALPHA = re.compile(
    r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(?:(db|np)\s*/\s*(m|λ|lambda|wavelength))?\s*"
)


def _text(value: object, unit: str) -> object:
    """A number as text with its unit, so that it meets the same checks as text does."""
    if not isinstance(value, Complex) or isinstance(value, bool):
        return value
    number = complex(value)
    return f"{number.real!r}{f'{number.imag:+}j' if number.imag else ''} {unit}"


def _attenuation(alpha: object, frequency: float) -> float:
    """In Np/m."""
    match = _ALPHA.fullmatch(str(alpha).lower())
    if match is None:
        raise InputError(
            f"--alpha: cannot read '{alpha}'. Write it like '0.6 dB/lambda', '1.2 dB/m' or "
            "'0.14 Np/m'. A bare number is in dB per wavelength."
        )
    nepers = float(match[1]) / (1 if match[2] == "np" else DB_PER_NEPER)
    return nepers if match[3] == "m" else nepers * frequency / SPEED_OF_LIGHT


def _band(band: Any) -> tuple[float, float]:
    ends = band.split(":") if isinstance(band, str) else band
    if not hasattr(ends, "__len__") or len(ends) != 2:
        raise InputError(f"--band: cannot read '{band}'. Write it like '450MHz:750MHz'.")
    first, second = (str(_text(end, "Hz")).strip() for end in ends)
    if first[-1:].isdigit():
        first += re.sub(r".*[\d.]", "", second)
    low, high = parse_frequency(first, "--band"), parse_frequency(second, "--band")
    if low >= high:
        raise InputError(f"--band: give the lower frequency first, then a higher, not '{band}'.")
    return low, high


def design(
    frequency: float | str | None = None,
    *,
    arm_length: float | str,
    wire_radius: float | str,
    end_length: float | str | None = None,
    apex_angle: float | str | None = None,
    load: complex | str | None = None,
    alpha: float | str | None = None,
    band: str | Sequence[float | str] | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress = lambda _: None,
) -> DesignResult:
    """Size a V, choose its resistor, predict what it does, and plan its measurement.

    Arguments are those of `vantenna design`: text with a unit, or numbers in hertz, metres,
    degrees, ohms and dB per wavelength. `band` is "LOW:HIGH" or a pair; without a `frequency`,
    the design is for its middle. Files are written only if `out` names a folder. `progress` is
    called with a few words at each step. Bad input raises `InputError`.
    """
    ends = None if band is None else _band(band)
    if frequency is None:
        if ends is None:
            raise InputError("Give --frequency, such as 600MHz, or --band, such as 450MHz:750MHz.")
        frequency = math.fsum(ends) / 2
    hertz = parse_frequency(_text(frequency, "Hz"), "--frequency")

    def length(value: object, flag: str) -> float:
        return parse_length(_text(value, "m"), flag, hertz)

    apex = _text(apex_angle, "deg")
    folder = None if out is None else design_folder(out, ends is not None)
    plan = design_antenna(
        hertz,
        length(arm_length, "--arm-length"),
        length(wire_radius, "--wire-radius"),
        end_length=None if end_length is None else length(end_length, "--end-length"),
        apex_angle=None if apex is None else parse_quantity(apex, "angle", "--apex-angle"),
        load=None if load is None else parse_impedance(_text(load, "ohm"), "--load"),
        attenuation=None if alpha is None else _attenuation(alpha, hertz),
        band=ends,
        progress=progress,
    )
    progress("Working out the beam")
    numbers, warnings = design_numbers(plan), list(plan.warnings)
    if ends and not ends[0] <= hertz <= ends[1]:
        warnings.append(f"The V is sized for {format_frequency(hertz)}, which is outside the band.")
    if numbers["beamwidth_half_power_deg"] is None:
        warnings.append(
            "This antenna has no single main beam on boresight, so there is no beam width, and "
            "the gain given is not its greatest."
        )
    document: dict[str, Any] = {
        "format": 1,
        "model": "full-wave" if plan.solved else "loaded",
        **numbers,
        "band": plan.band.rows(plan.dimensions.load) if plan.band else [],
        "files": {},
        "warnings": warnings,
    }
    if folder:
        write_design(plan, document, folder, progress)
    return DesignResult(plan, document)
