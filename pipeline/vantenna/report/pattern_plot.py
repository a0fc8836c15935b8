"""The pattern figure: Iizuka and King's Fig. 6, beside a rectangular view with residuals."""

import math
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from vantenna.core.arrays import Floats
from vantenna.core.result import FitResult
from vantenna.report import marks
from vantenna.report.curves import Plotted, amplitude
from vantenna.report.digits import minus
from vantenna.report.look import Look
from vantenna.report.style import (
    COLUMN_WIDTH,
    GREY,
    PAGE_WIDTH,
    clear_ring_labels,
    new_figure,
    set_polar,
)

_ARRL_RINGS = np.array([-30.0, -20.0, -10.0, -6.0, -3.0, 0.0])


def _level_range(plot: Plotted) -> tuple[float, float]:
    """Deep enough for all but the nulls, and high enough for every reading that was fitted."""
    levels = marks.trusted(plot.level_db, plot.data)
    low = 10 * math.floor(float(np.percentile(levels, 1)) / 10)
    return float(np.clip(low, -60, -30)), float(np.clip(math.ceil(levels.max() + 1), 2, 40))


def _arrl(level_db: Floats) -> Floats:
    """The ARRL's log scale: each 2 dB down takes the radius to 0.89 of what it was."""
    return 0.89 ** (-np.minimum(level_db, 1000.0) / 2)


def _draw_levels(
    axes: Axes, fit: FitResult, plot: Plotted, scale: Callable[[Floats], Floats] = np.asarray
) -> None:
    polar = isinstance(axes, PolarAxes)
    x, grid = (np.radians(degrees) if polar else degrees for degrees in (plot.x, plot.grid))
    # A polar curve stops at the centre; a rectangular one runs out through the frame.
    bottom = axes.get_ylim()[0] - (0 if polar else 100)

    def line(level_db: Floats) -> Floats:
        return np.maximum(scale(level_db), bottom)

    marks.draw_readings(axes, x, scale(plot.level_db), plot.data)
    marks.draw_fitted(axes, grid, line(plot.fitted_db), plot.covered, fit.model)
    if plot.band_db:
        marks.draw_band(axes, grid, *map(line, plot.band_db))
    if plot.plain_db is not None:
        marks.draw_plain(axes, grid, line(plot.plain_db), "Plain Eq. 21")


def _draw_polar(axes: PolarAxes, fit: FitResult, plot: Plotted, look: Look) -> None:
    if look.linear or look.arrl:
        scale = _arrl if look.arrl else amplitude
        top = max(1.05, 1.03 * float(scale(marks.trusted(plot.level_db, plot.data)).max()))
        rings = dict(zip(_arrl(_ARRL_RINGS), _ARRL_RINGS, strict=True)) if look.arrl else None
        set_polar(axes, low=0.0, high=top, unit="dB" * look.arrl, rings=rings)
        name = "ARRL log scale" if look.arrl else "Linear field"
        axes.text(-0.1, -0.08, name, transform=axes.transAxes, size=7.5, color=GREY)
        _draw_levels(axes, fit, plot, scale)
    else:
        low, high = _level_range(plot)
        set_polar(axes, low=low, high=high)
        _draw_levels(axes, fit, plot)
    clear_ring_labels(axes)


def _set_angles(axes: Axes, plot: Plotted) -> None:
    """The whole circle, or just the part that a partial cut spans."""
    margin = max(0.04 * float(np.ptp(plot.x)), 1.0)
    low, high = max(plot.x.min() - margin, -180), min(plot.x.max() + margin, 180)
    axes.set_xlim((-180, 180) if high - low > 300 else (low, high))
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 1.5, 3, 6, 10]))
    axes.set_xlabel(f"Angle from the {'fitted boresight' if plot.aimed else 'highest reading'} (°)")


def draw_pattern(axes: Axes, fit: FitResult, plot: Plotted, look: Look) -> None:
    """The comparison alone, on polar or rectangular axes."""
    if isinstance(axes, PolarAxes):
        _draw_polar(axes, fit, plot, look)
    else:
        gain = f"Level (dB from {minus(f'{plot.reference_db:.1f}')} dBi)"
        in_dbi = plot.data.measurement.correction("gain")
        axes.set(ylim=_level_range(plot), ylabel=gain if in_dbi else "Relative level (dB)")
        _draw_levels(axes, fit, plot)
        _set_angles(axes, plot)


def pattern_figure(fit: FitResult, plot: Plotted, look: Look) -> Figure:
    """Readings over the fitted curve."""
    if look.column:
        figure = new_figure(COLUMN_WIDTH, 4.0)
        draw_pattern(polar := figure.add_subplot(projection="polar"), fit, plot, look)
        marks.annotate_panel(polar, fit, plot)
        marks.draw_legend(figure, [polar])
        return figure
    figure = new_figure(PAGE_WIDTH, 4.0, layout=False)
    left = figure.add_gridspec(left=0.06, right=0.435, bottom=0.16, top=0.87)[0]
    right = figure.add_gridspec(
        2, left=0.585, right=0.975, bottom=0.21, top=0.89, height_ratios=(3, 1), hspace=0.09
    )
    draw_pattern(polar := figure.add_subplot(left, projection="polar"), fit, plot, look)
    draw_pattern(levels := figure.add_subplot(right[0]), fit, plot, look)
    levels.label_outer()
    residuals = figure.add_subplot(right[1], sharex=levels)
    marks.draw_residuals(residuals, plot)
    _set_angles(residuals, plot)
    marks.annotate(figure, fit, plot, [levels, residuals, polar])
    return figure
