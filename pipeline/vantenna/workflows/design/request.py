"""`design`: from what the user gives to the result and its files."""

import math
import os
import re
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from vantenna.core.arrays import DB_PER_NEPER
from vantenna.core.errors import InputError
from vantenna.core.units import (
    SPEED_OF_LIGHT,
    as_typed,
    format_frequency,
    parse_frequency,
    parse_impedance,
    span_ends,
)
from vantenna.ingest.range_keys import stated_sizes
from vantenna.workflows.design.band import Progress
from vantenna.workflows.design.files import design_folder, write_design
from vantenna.workflows.design.numbers import design_numbers
from vantenna.workflows.design.plan import design_antenna
from vantenna.workflows.design.result import DesignResult

_ALPHA = re.compile(
    r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(?:(db|np)\s*/\s*(m|λ|lambda|wavelength))?\s*"
)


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
    if len(ends := span_ends("band", band)) != 2:
        raise InputError(f"--band: cannot read '{band}'. Write it like '450MHz:750MHz'.")
    low, high = (parse_frequency(end, "--band") for end in ends)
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
    feed_gap: float | str | None = None,
    slope: float | str | None = None,
    load: complex | str | None = None,
    alpha: float | str | None = None,
    band: str | Sequence[float | str] | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress = lambda _: None,
) -> DesignResult:
    """Size a V, choose its resistor, predict what it does, and plan its measurement.

    Each quantity is text with a unit, such as "600 MHz" or "2 lambda", or a number in the unit
    given below. A size may have a tolerance, which passes into the experiment file.

    Parameters
    ----------
    frequency : float or str, optional
        The design frequency, in hertz. By default, the middle of `band`; one of them is needed.
    arm_length : float or str
        h, from the apex (where the arms would meet) to the resistor, in metres.
    wire_radius : float or str
        Half the wire's diameter, in metres.
    end_length : float or str, optional
        h_T, from the resistor to the tip, in metres. By default, a quarter wavelength.
    apex_angle : float or str, optional
        Δ, between the arms, in degrees. By default, the optimum of Iizuka and King's Eq. 13.
    feed_gap : float or str, optional
        Between the arms at the feed, in metres. By default, a fortieth of a wavelength.
    slope : float or str, optional
        Of the V's plane, tips down, in degrees. The pattern and the gain are then those of the
        horizontal cut.
    load : complex or str, optional
        Each arm's resistor, in ohms. By default, the suggested one.
    alpha : float or str, optional
        The current's attenuation, in dB per wavelength; text may also be in "dB/m" or "Np/m".
        If it is given, the prediction is from Eq. 2 and not from the full-wave solver.
    band : str or pair, optional
        The ends of a band to solve across as well: "450MHz:750MHz", or two frequencies in hertz.
    out : str or path, optional
        A folder for the figures, the NEC-2 deck and a first experiment file. By default, nothing
        is written.
    progress : callable, optional
        Called with a few words at the start of each step.

    Returns
    -------
    DesignResult
        Its attributes are the keys of ``vantenna design --json``, which end in their units, such
        as `apex_angle_deg`, `load_ohm` and `gain_dbi`. Printing it gives the command's summary.

    Raises
    ------
    InputError
        If a value cannot be read or is out of range, or a file in `out` would be overwritten.

    Examples
    --------
    >>> v = vantenna.design("600 MHz", arm_length="2 lambda", wire_radius="0.5 mm")
    >>> round(v.apex_angle_deg)
    69
    """
    ends = None if band is None else _band(band)
    if frequency is None:
        if ends is None:
            raise InputError("Give --frequency, such as 600MHz, or --band, such as 450MHz:750MHz.")
        frequency = math.fsum(ends) / 2
    hertz = parse_frequency(as_typed("frequency", frequency), "--frequency")

    given = {"arm_length": arm_length, "wire_radius": wire_radius, "end_length": end_length}
    given |= {"apex_angle": apex_angle, "feed_gap": feed_gap, "slope": slope}
    typed = SimpleNamespace(**{key: as_typed(key, value) for key, value in given.items()})
    sizes, tolerances = stated_sizes(typed, "", hertz)
    folder = None if out is None else design_folder(out, ends is not None)
    plan = design_antenna(
        hertz,
        **sizes,
        tolerances=tolerances,
        load=None if load is None else parse_impedance(as_typed("load", load), "--load"),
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
