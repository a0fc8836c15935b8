"""The pattern figure: the report's Fig. 6, beside a rectangular view with residuals."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from vantenna.core.arrays import Floats
from vantenna.core.result import FitResult
from vantenna.report import marks
from vantenna.report.curves import Plotted, amplitude
from vantenna.report.style import PAGE_WIDTH, clear_ring_labels, new_figure, polar_axes


def _level_range(plot: Plotted) -> tuple[float, float]:
    """Deep enough for all but the nulls, and high enough for every reading that was fitted."""
    levels = marks.trusted(plot.level_db, plot.data)
    low = 10 * math.floor(float(np.percentile(levels, 1)) / 10)
    return float(np.clip(low, -60, -30)), float(np.clip(math.ceil(levels.max() + 1), 2, 40))


def _draw_levels(axes: Axes, plot: Plotted, *, polar: bool, linear: bool = False) -> None:
    def along(degrees: Floats) -> Floats:
        return np.radians(degrees) if polar else degrees

    def up(level_db: Floats) -> Floats:
        return amplitude(level_db) if linear else level_db

    # A polar curve stops at the centre; a rectangular one runs out through the frame.
    bottom = axes.get_ylim()[0] - (0 if polar else 100)
    marks.draw_readings(axes, along(plot.x), up(plot.level_db), plot.data)
    marks.draw_fitted(axes, along(plot.grid), np.maximum(up(plot.fitted_db), bottom), plot.covered)
    if plot.plain_db is not None:
        plain = np.maximum(up(plot.plain_db), bottom)
        marks.draw_plain(axes, along(plot.grid), plain, "Plain Eq. 21")


def _set_angles(axes: Axes, x: Floats) -> None:
    """The whole circle, or just the part that a partial cut spans."""
    margin = max(0.04 * float(np.ptp(x)), 1.0)
    low, high = max(x.min() - margin, -180), min(x.max() + margin, 180)
    axes.set_xlim((-180, 180) if high - low > 300 else (low, high))
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 1.5, 3, 6, 10]))


def pattern_figure(fit: FitResult, plot: Plotted, *, linear: bool = False) -> Figure:
    """Readings over the fitted curve. With `linear`, the polar radius is field instead of dB."""
    figure = new_figure(PAGE_WIDTH, 4.2, layout=False)
    low, high = _level_range(plot)
    left = figure.add_gridspec(left=0.06, right=0.435, bottom=0.15, top=0.83)[0]
    if linear:
        top = max(1.05, 1.03 * float(amplitude(marks.trusted(plot.level_db, plot.data)).max()))
        polar = polar_axes(figure, left, low=0.0, high=top, unit="")
        polar.text(-0.13, -0.1, "Radius: linear field", transform=polar.transAxes, size=7.5)
    else:
        polar = polar_axes(figure, left, low=low, high=high)
    _draw_levels(polar, plot, polar=True, linear=linear)
    clear_ring_labels(polar)

    right = figure.add_gridspec(
        2, left=0.585, right=0.975, bottom=0.2, top=0.85, height_ratios=(3, 1), hspace=0.09
    )
    levels = figure.add_subplot(right[0], ylim=(low, high), ylabel="Relative level (dB)")
    levels.tick_params(labelbottom=False)
    _draw_levels(levels, plot, polar=False)
    residuals = figure.add_subplot(right[1], sharex=levels, ylabel="Residual\n(% of peak)")
    marks.draw_residuals(residuals, plot.x, plot.residual, plot.data)
    _set_angles(residuals, plot.x)
    origin = "fitted boresight" if plot.aimed else "highest reading"
    residuals.set_xlabel(f"Angle from the {origin} (°)")
    marks.annotate(figure, fit, plot, [levels, residuals, polar])
    return figure
