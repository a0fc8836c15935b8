"""`design`: from what the user gives to the result and its files."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any, get_args

from vantenna.core.arrays import DB_PER_NEPER
from vantenna.core.errors import InputError
from vantenna.core.experiment import Ending
from vantenna.core.soil import parse_soil
from vantenna.core.units import (
    SPEED_OF_LIGHT,
    as_typed,
    format_frequency,
    parse_frequency,
    parse_impedance,
    span_ends,
)
from vantenna.ingest.range_keys import refuse_contradictions, stated_sizes
from vantenna.workflows.design.band import Progress
from vantenna.workflows.design.dimensions import Dimensions
from vantenna.workflows.design.files import design_folder, write_design
from vantenna.workflows.design.numbers import design_numbers
from vantenna.workflows.design.outdoors.numbers import outdoor_numbers
from vantenna.workflows.design.outdoors.plan import OutdoorDesign, design_outdoors
from vantenna.workflows.design.plan import Design, design_antenna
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


def _site(
    sizes: Mapping[str, float], termination: object, soil: object, rod: object, alpha: object
) -> dict[str, Any]:
    """The fields of `Dimensions` that put the V over ground; none if it is in free space."""
    if termination not in (None, *get_args(Ending)):
        raise InputError(f"--termination: give ground or end-section, not '{termination}'.")
    is_grounded = termination == "ground"
    if rod is not None and not is_grounded:
        raise InputError("--ground-resistance is that of a rod. Add --termination ground.")
    if "height" not in sizes:
        if is_grounded or soil is not None or "tip_height" in sizes:
            raise InputError("A V over ground needs the height of its apex, like --height 12m.")
        return {}
    if alpha is not None:
        raise InputError("Over ground the wire is solved as lossless. Leave out --alpha.")
    refuse_contradictions(sizes.keys(), is_grounded)
    ohms = parse_impedance(as_typed("ground_resistance", rod or 0), "--ground-resistance")
    soil = "average" if soil is None else soil
    return {
        "soil": parse_soil(soil, "--soil"),
        "is_grounded": is_grounded,
        "ground_resistance": ohms.real,
    }


def design(
    frequency: float | str | None = None,
    *,
    arm_length: float | str,
    wire_radius: float | str,
    end_length: float | str | None = None,
    apex_angle: float | str | None = None,
    feed_gap: float | str | None = None,
    slope: float | str | None = None,
    height: float | str | None = None,
    tip_height: float | str | None = None,
    soil: str | None = None,
    termination: Ending | None = None,
    ground_resistance: float | str | None = None,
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
        Δ, between the arms, in degrees. By default, the optimum of Iizuka and King's Eq. 13; over
        ground, the angle of greatest gain.
    feed_gap : float or str, optional
        Between the arms at the feed, in metres. By default, a fortieth of a wavelength.
    slope : float or str, optional
        Of the V's plane, tips down, in degrees. In free space, the pattern and the gain are then
        those of the horizontal cut.
    height : float or str, optional
        Of the apex above ground, in metres. By default the V is in free space.
    tip_height : float or str, optional
        Of the tips above ground, in metres, in place of the slope.
    soil : str, optional
        "average" (the default), "good", "poor", "perfect", or like "13, 5 mS/m".
    termination : {"end-section", "ground"}, optional
        With "ground", each arm ends on a post, where its resistor goes to a ground rod.
    ground_resistance : float or str, optional
        Of each rod, in ohms. By default, none.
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
    given |= {"height": height, "tip_height": tip_height}
    typed = SimpleNamespace(**{key: as_typed(key, value) for key, value in given.items()})
    sizes, tolerances = stated_sizes(typed, "", hertz)
    site = _site(sizes, termination, soil, ground_resistance, alpha)
    ohms = None if load is None else parse_impedance(as_typed("load", load), "--load")
    folder = None if out is None else design_folder(out, ends is not None, bool(site))
    plan: Design | OutdoorDesign
    if site:
        end = 0.0 if site["is_grounded"] else SPEED_OF_LIGHT / hertz / 4
        sizes = {"end_length": end, "apex_angle": 0.0} | sizes
        v = Dimensions(hertz, **sizes, **site, load=0j, tolerances=tolerances)
        plan = design_outdoors(v, ohms, ends, progress)
        progress("Working out the beam")
        model, numbers = "full-wave", outdoor_numbers(plan)
    else:
        attenuation = None if alpha is None else _attenuation(alpha, hertz)
        plan = design_antenna(
            hertz,
            **sizes,
            tolerances=tolerances,
            load=ohms,
            attenuation=attenuation,
            band=ends,
            progress=progress,
        )
        progress("Working out the beam")
        rows = plan.band.rows(plan.dimensions.load) if plan.band else []
        model = "full-wave" if plan.solved else "loaded"
        numbers = {**design_numbers(plan), "band": rows}
    warnings = list(plan.warnings)
    if ends and not ends[0] <= hertz <= ends[1]:
        warnings.append(f"The V is sized for {format_frequency(hertz)}, which is outside the band.")
    if numbers["beamwidth_half_power_deg"] is None:
        warnings.append(
            "This antenna has no single main beam on boresight, so there is no beam width, and "
            "the gain given is not its greatest."
        )
    document = {"format": 1, "model": model, **numbers, "files": {}, "warnings": warnings}
    if folder:
        write_design(plan, document, folder, progress)
    return DesignResult(plan, document)
