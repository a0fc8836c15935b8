"""The figure of a fit's H-plane and cross-polar cuts, beside its E-plane readings."""

from dataclasses import dataclass
from typing import cast

import numpy as np
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes

from vantenna.core.arrays import Floats, wrap
from vantenna.core.measurement import Pattern
from vantenna.core.pattern_figures import pattern_figures
from vantenna.core.result import FitResult
from vantenna.report import style
from vantenna.report.describe import cut_title

_LOWEST_DB = -50.0
#: A step this many times the usual one is a gap in the scan, and no line crosses it.
_GAP = 4


@dataclass(frozen=True)
class Trace:
    """One cut as drawn: degrees from boresight, rising, and dB from the co-polar peak."""

    title: str
    angle_deg: Floats
    level_db: Floats


def _trace(title: str, cut: Pattern, zero: float, peak_db: float) -> Trace:
    angle = np.degrees(wrap(cut.angle - zero))
    order = np.argsort(angle, kind="stable")
    return Trace(title, angle[order], cut.level_db[order] - peak_db)


def _middle_of_beam(cut: Pattern) -> float:
    """In radians: the mean direction of the half-power beam, since a broad peak wanders."""
    figures = pattern_figures(cut.angle, cut.level_db)
    peak = figures.peak_angle or 0.0
    off = wrap(cut.angle - peak)
    beam = (cut.level_db > cut.level_db.max() - 3) & (np.abs(off) <= (figures.beamwidth or 0.0))
    return peak + float(off[beam].mean()) if beam.any() else peak


def traces(fit: FitResult) -> list[Trace]:
    """A cross-polar cut keeps the E-plane cut's scale and angles. An H-plane cut has its own."""
    found, origin = [], None
    for data in fit.data:
        if isinstance(cut := data.measurement, Pattern) and origin is None:
            origin = data.boresight, float(cut.level_db[~data.set_aside].max())
            found.append(_trace("E-plane", cut, *origin))
    for cut in fit.other_cuts:
        own = _middle_of_beam(cut), float(cut.level_db.max())
        shared = origin if cut.range.plane == "cross" else None
        found.append(_trace(cut_title(cut), cut, *(shared or own)))
    return found


def other_cuts_figure(fit: FitResult) -> Figure:
    """Polar and rectangular."""
    figure = style.new_figure(height=3.9)
    cells = figure.add_gridspec(1, 2, width_ratios=(1, 1.15))
    polar = cast(PolarAxes, figure.add_subplot(cells[0], projection="polar"))
    flat = figure.add_subplot(cells[1])
    style.set_polar(polar, low=_LOWEST_DB)
    for number, trace in enumerate(traces(fit)):
        steps = np.diff(trace.angle_deg)
        gaps = np.flatnonzero(steps > _GAP * np.median(steps if steps.size else 0)) + 1
        angle, level = (np.insert(x, gaps, np.nan) for x in (trace.angle_deg, trace.level_db))
        level, colour = np.maximum(level, _LOWEST_DB), style.COLOURS[number % len(style.COLOURS)]
        polar.plot(np.radians(angle), level, color=colour)
        flat.plot(angle, level, color=colour, label=style.plain(trace.title))
    style.clear_ring_labels(polar)
    flat.set(xlim=(-180, 180), ylim=(_LOWEST_DB, None), xticks=range(-180, 181, 60))
    flat.set(xlabel="Angle from boresight (°)", ylabel="Relative level (dB)")
    simulated = any(cut.simulated for cut in fit.other_cuts)
    figure.suptitle("Cuts as read" + (" (simulated data)" if simulated else ""))
    style.legend_below(figure, flat)
    return figure
