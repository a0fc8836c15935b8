"""The current figure: magnitude and phase along the arm, with residuals."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from vantenna.core.result import FitResult
from vantenna.report import marks
from vantenna.report.curves import Plotted, amplitude
from vantenna.report.look import Look
from vantenna.report.quantities import is_open
from vantenna.report.style import COLUMN_WIDTH, ORANGE, PAGE_WIDTH, new_figure


def _set_arm(axes: Axes, plot: Plotted, *, named: bool = True) -> None:
    """The arm along the horizontal axis, with the resistor marked."""
    arm = plot.data.arm
    reach = max(arm.length + arm.end_length, float(plot.x.max()))
    axes.set(xlim=(min(0, plot.x.min()), 1.015 * reach), xlabel="Distance from the apex (m)")
    axes.axvline(arm.length, color=ORANGE, linewidth=1.0, zorder=2)
    if named:
        name, above = "Tip" if is_open(plot.data) else "Resistor", axes.get_xaxis_transform()
        axes.text(
            arm.length - 0.01 * reach, 0.97, name, transform=above, ha="right", va="top", size=8
        )


def draw_current(axes: Axes, fit: FitResult, plot: Plotted) -> None:
    """The magnitude alone."""
    _set_arm(axes, plot)
    measured = amplitude(plot.level_db)
    highest = max(1.0, float(marks.trusted(measured, plot.data).max()))
    axes.set(ylim=(0, 1.15 * highest), ylabel="Relative magnitude")
    marks.draw_readings(axes, plot.x, measured, plot.data)
    marks.draw_fitted(axes, plot.grid, amplitude(plot.fitted_db), plot.covered, fit.model)
    if plot.band_db:
        marks.draw_band(axes, plot.grid, *map(amplitude, plot.band_db))
    if plot.plain_db is not None:
        marks.draw_plain(axes, plot.grid, amplitude(plot.plain_db), "Plain Eqs. 15 and 16")


def _draw_phase(axes: Axes, fit: FitResult, plot: Plotted) -> None:
    fitted = plot.fitted_phase
    assert plot.phase is not None and fitted is not None
    _set_arm(axes, plot)
    both = np.concatenate([fitted, plot.phase[np.isfinite(plot.phase)]])
    span = max(float(np.ptp(both)), 90.0)
    axes.set(ylim=(both.min() - 0.05 * span, both.max() + 0.14 * span), ylabel="Phase (°)")
    step = 45 * 2 ** max(math.ceil(math.log2(span / 270)), 0)
    axes.yaxis.set_major_locator(MultipleLocator(step))
    marks.draw_readings(axes, plot.x, plot.phase, plot.data)
    marks.draw_fitted(axes, plot.grid, fitted, plot.covered, fit.model)
    if plot.phase_band is not None:
        marks.draw_band(axes, plot.grid, fitted - plot.phase_band, fitted + plot.phase_band)


def current_figure(fit: FitResult, plot: Plotted, look: Look) -> Figure:
    """Readings over the fitted current; the phase too, where it was measured."""
    draws = [draw_current] if plot.phase is None else [draw_current, _draw_phase]
    if look.column:
        figure = new_figure(COLUMN_WIDTH, 1.3 + 1.4 * len(draws))
        for draw, axes in zip(draws, figure.subplots(len(draws), squeeze=False).flat, strict=True):
            draw(axes, fit, plot)
            axes.label_outer()
        marks.annotate_panel(figure.axes[0], fit, plot)
        marks.draw_legend(figure, figure.axes)
        return figure
    figure = new_figure(PAGE_WIDTH, 3.6, layout=False)
    edges = {"left": 0.108, "right": 0.98, "bottom": 0.23, "top": 0.885}
    cells = figure.add_gridspec(
        2, len(draws), height_ratios=(3, 1), hspace=0.09, wspace=0.3, **edges
    )
    for column, draw in enumerate(draws):
        upper, lower = (figure.add_subplot(cells[row, column]) for row in (0, 1))
        draw(upper, fit, plot)
        upper.set_xlabel("")
        upper.tick_params(labelbottom=False)
        _set_arm(lower, plot, named=False)
        marks.draw_residuals(lower, plot, of_phase=draw is _draw_phase)
    marks.annotate(figure, fit, plot, figure.axes)
    return figure
