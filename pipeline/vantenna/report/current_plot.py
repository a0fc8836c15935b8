"""The current figure: magnitude and phase along the arm, with residuals."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.ticker import MultipleLocator

from vantenna.core.result import FitResult
from vantenna.report import marks
from vantenna.report.curves import Plotted, amplitude
from vantenna.report.style import ORANGE, PAGE_WIDTH, new_figure


def _panels(figure: Figure, cells: GridSpec, column: int, plot: Plotted) -> tuple[Axes, Axes]:
    """A panel above its residuals, each with the resistor marked."""
    arm = plot.data.arm
    reach = max(arm.length + arm.end_length, float(plot.x.max()))
    upper = figure.add_subplot(cells[0, column], xlim=(min(0, plot.x.min()), 1.015 * reach))
    upper.tick_params(labelbottom=False)
    lower = figure.add_subplot(cells[1, column], sharex=upper, xlabel="Distance from the apex (m)")
    for axes in (upper, lower):
        axes.axvline(arm.length, color=ORANGE, linewidth=1.0, zorder=2)
    upper.annotate(
        "Resistor",
        (arm.length, 0.97),
        xycoords=("data", "axes fraction"),
        xytext=(-3, 0),
        textcoords="offset points",
        ha="right",
        va="top",
        size=8,
    )
    return upper, lower


def current_figure(fit: FitResult, plot: Plotted) -> Figure:
    """Readings over the fitted current; the phase too, where it was measured."""
    figure = new_figure(PAGE_WIDTH, 4.0, layout=False)
    cells = figure.add_gridspec(
        2,
        1 if plot.phase is None else 2,
        left=0.108,
        right=0.98,
        bottom=0.21,
        top=0.845,
        height_ratios=(3, 1),
        hspace=0.09,
        wspace=0.3,
    )
    magnitude, residuals = panels = _panels(figure, cells, 0, plot)
    measured = amplitude(plot.level_db)
    highest = max(1.0, float(marks.trusted(measured, plot.data).max()))
    magnitude.set(ylim=(0, 1.15 * highest), ylabel="Relative magnitude")
    marks.draw_readings(magnitude, plot.x, measured, plot.data)
    marks.draw_fitted(magnitude, plot.grid, amplitude(plot.fitted_db), plot.covered)
    if plot.plain_db is not None:
        marks.draw_plain(magnitude, plot.grid, amplitude(plot.plain_db), "Plain Eqs. 15 and 16")
    residuals.set_ylabel("Residual\n(% of peak)")
    marks.draw_residuals(residuals, plot.x, plot.residual, plot.data)
    shown = list(panels)

    if not (plot.phase is None or plot.fitted_phase is None or plot.phase_residual is None):
        phase, residuals = _panels(figure, cells, 1, plot)
        both = np.concatenate([plot.fitted_phase, plot.phase[np.isfinite(plot.phase)]])
        span = max(float(np.ptp(both)), 90.0)
        phase.set(ylim=(both.min() - 0.05 * span, both.max() + 0.14 * span), ylabel="Phase (°)")
        phase.yaxis.set_major_locator(
            MultipleLocator(45 * 2 ** max(math.ceil(math.log2(span / 270)), 0))
        )
        marks.draw_readings(phase, plot.x, plot.phase, plot.data)
        marks.draw_fitted(phase, plot.grid, plot.fitted_phase, plot.covered)
        residuals.set_ylabel("Residual\n(°)")
        marks.draw_residuals(residuals, plot.x, plot.phase_residual, plot.data)
        shown += [phase, residuals]
    marks.annotate(figure, fit, plot, shown)
    return figure
