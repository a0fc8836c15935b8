"""What `vantenna inspect` shows of a sweep of S11: its figures, sentences and table."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vantenna.core.experiment import Antenna
from vantenna.core.measurement import Reflection
from vantenna.core.reflection_figures import USUAL_SWR_LIMIT, bands_under, impedance, swr
from vantenna.core.units import format_frequency
from vantenna.report.digits import number_text

#: How many evenly spread frequencies the terminal's table has, and how many bands it lists.
_TABLE_ROWS = 9
_BANDS_LISTED = 6


@dataclass(frozen=True)
class S11View:
    """How S11 is to be shown."""

    #: The SWR that bounds a band.
    swr_limit: float = USUAL_SWR_LIMIT
    #: If its sizes are given.
    antenna: Antenna | None = None


def s11_figures(sweep: Reflection, limit: float) -> dict[str, Any]:
    """The keys that a sweep has in `inspect --json`. `limit` is the SWR that bounds its bands."""
    ratio = swr(sweep.level_db)
    return {
        "frequency_min_hz": float(sweep.x.min()),
        "frequency_max_hz": float(sweep.x.max()),
        "reference_ohm": sweep.reference_ohm,
        "swr_min": float(ratio.min()),
        "swr_max": float(ratio.max()),
        "swr_limit": limit,
        "bands_hz": [list(band) for band in bands_under(sweep.x, sweep.level_db, limit)],
        "best_match": _point(sweep, int(sweep.level_db.argmin())),
        "at_frequency": None if (row := _asked_row(sweep)) is None else _point(sweep, row),
    }


def _asked_row(sweep: Reflection) -> int | None:
    """The reading nearest the frequency that the user gave, if that is within the sweep."""
    if not sweep.frequency or not sweep.x.min() <= sweep.frequency <= sweep.x.max():
        return None
    return int(np.abs(sweep.x - sweep.frequency).argmin())


def _point(sweep: Reflection, row: int) -> dict[str, float]:
    ohms = impedance(sweep.coefficient, sweep.reference_ohm)[row]
    return {
        "frequency_hz": float(sweep.x[row]),
        "s11_db": float(sweep.level_db[row]),
        "swr": float(swr(sweep.level_db)[row]),
        "resistance_ohm": float(ohms.real),
        "reactance_ohm": float(ohms.imag),
    }


def s11_sentences(sweep: Reflection, limit: float) -> list[str]:
    """The sweep's span, its best match and its bands."""
    low, high = float(sweep.x.min()), float(sweep.x.max())
    best = _point(sweep, int(sweep.level_db.argmin()))
    sentences = [
        f"{sweep.x.size} points from {_span(low, high)}, referred to {sweep.reference_ohm:g} Ω.",
        f"The SWR is least at {format_frequency(best['frequency_hz'], 6)}, where it is "
        f"{_cell(best['swr'], '.2f')}.",
    ]
    bands = bands_under(sweep.x, sweep.level_db, limit)
    if bands == [(low, high)]:
        sentences.append(f"It is under {limit:g} over the whole sweep.")
    elif bands:
        widest = sorted(sorted(bands, key=lambda band: band[0] - band[1])[:_BANDS_LISTED])
        spans = [_span(*band) for band in widest]
        if len(bands) > len(widest):
            spans.append(f"{len(bands) - len(widest)} narrower bands")
        sentences.append(f"It is under {limit:g} over {', '.join(spans)}.")
        if bands[0][0] == low or bands[-1][1] == high:
            sentences.append("It may stay so beyond the end of the sweep.")
    else:
        sentences.append(f"It is nowhere under {limit:g}; give another limit with --swr.")
    if sweep.frequency and _asked_row(sweep) is None:
        sentences.append(f"{format_frequency(sweep.frequency)} is outside the sweep.")
    if sweep.phase is None:
        sentences.append("The impedance, and the reflection against distance, need the phase.")
    return sentences


def s11_rows(sweep: Reflection) -> list[dict[str, str]]:
    """Cells by their headings: at the frequency asked for, or else at a few across the sweep."""
    order = np.argsort(sweep.x, kind="stable")
    rows = order[np.unique(np.linspace(0, order.size - 1, _TABLE_ROWS).round().astype(int))]
    asked = _asked_row(sweep)
    points = [_point(sweep, row) for row in (rows if asked is None else [asked])]
    phased = sweep.phase is not None
    return [
        {
            "Frequency": format_frequency(point["frequency_hz"], 6),
            "S11": _cell(point["s11_db"], ".1f", " dB"),
            "SWR": _cell(point["swr"], ".2f"),
            "R": _cell(point["resistance_ohm"], ".1f", " Ω") if phased else "",
            "X": _cell(point["reactance_ohm"], "+.1f", " Ω") if phased else "",
        }
        for point in points
    ]


def _span(low: float, high: float) -> str:
    return f"{format_frequency(low, 5)} to {format_frequency(high, 5)}"


def _cell(value: float, form: str, unit: str = "") -> str:
    return number_text(None if np.isnan(value) else value, form, unit).replace("inf", "∞")
