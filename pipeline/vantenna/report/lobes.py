"""A pattern's figures of merit, measured beside modelled."""

import math

import numpy as np

from vantenna.core.arrays import Floats, wrap
from vantenna.core.pattern_figures import pattern_figures
from vantenna.report.curves import Plotted
from vantenna.report.digits import rounded

_NOT_IN_CUT = "not in this cut"


def _angle(radians: float | None) -> str:
    return _NOT_IN_CUT if radians is None else f"{rounded(math.degrees(radians), 1)}°"


def _level(decibels: float | None) -> str:
    known = decibels is not None and math.isfinite(decibels)
    return f"{rounded(decibels or 0.0, 1)} dB" if known else _NOT_IN_CUT


def _column(degrees: Floats, level_db: Floats, origin: str) -> dict[str, str]:
    figures = pattern_figures(np.radians(degrees), level_db)
    nulls = [_angle(float(wrap(null))) for null in figures.first_nulls if null is not None]
    return {
        "Half-power beamwidth": _angle(figures.beamwidth),
        f"First minima, from {origin}": " and ".join(nulls) or _NOT_IN_CUT,
        "Highest sidelobe": _level(figures.sidelobe_level_db),
        "Front-to-back ratio": _level(figures.front_to_back_db),
    }


def lobe_rows(plot: Plotted) -> list[tuple[str, str, str]]:
    """Each figure's name, from the readings, and from the fitted curve at the same angles."""
    kept, origin = ~plot.data.set_aside, "boresight" if plot.aimed else "the peak"
    measured = _column(plot.x[kept], plot.level_db[kept], origin)
    modelled = _column(plot.x[kept], plot.model_db[kept], origin)
    return [(name, measured[name], modelled[name]) for name in measured]
