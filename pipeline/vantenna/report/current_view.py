"""A current: magnitude and phase along the arm, with residuals."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from vantenna.core.arrays import Floats, to_db, wrap
from vantenna.core.errors import InputError
from vantenna.core.result import FitResult, FittedData
from vantenna.report import marks, style
from vantenna.report.look import Look
from vantenna.report.quantities import is_open
from vantenna.report.view import View, amplitude, covered
from vantenna.theory.current import arm_current


class CurrentView(View):
    """x is in metres from the apex."""

    plain_label = "Plain Eqs. 15 and 16"
    plain_caption = "the same outgoing wave with no reflection"
    x_name = "position_m"

    def __init__(self, fit: FitResult, data: FittedData) -> None:
        super().__init__(fit, data)
        arm, current = data.arm, data.measurement
        self.x = current.x
        self.tip = arm.length + arm.end_length
        count = int(np.clip(80 * self.wavelengths, 400, 4000))
        # The current has a corner at the resistor, and no phase at the tip itself.
        grid = np.union1d(np.linspace(0.0, self.tip * (1 - 1e-6), count), [arm.length])
        self.grid = self.in_file = grid
        self.covered = covered(grid, self.x, self.tip / 10)
        self.curve_db = data.model_level_db(grid)
        if self.plain_arm:
            # A solved current is on a scale of its own.
            scale = np.linalg.norm(data.curve.at(grid)) / np.linalg.norm(arm_current(arm, grid))
            plain = to_db(scale * arm_current(self.plain_arm, grid))
            self.plain_db = plain + data.scale_db - self.reference_db
        if current.phase is not None and np.isfinite(current.phase).any():
            unwrapped = np.unwrap(data.model_phase(grid))
            near = np.interp(self.x, grid, unwrapped)
            model = near + wrap(data.model_phase(np.minimum(self.x, grid[-1])) - near)
            self.phase_residual = np.degrees(wrap(current.phase - model))
            self.phase = np.degrees(model) + self.phase_residual
            self.fitted_phase = np.degrees(unwrapped)
            if self.banded and data.curve.phase_band is not None:
                self.phase_band = self.in_band(np.degrees(data.model_phase_band(grid)))

    def predict(self, x: Floats) -> dict[str, Floats]:
        if len(off := x[(x < 0) | (x > 1.001 * self.tip)]):
            raise InputError(
                f"position_m: {off[0]:g} is off the arm, which runs from 0 to {self.tip:.4g} m."
            )
        # Without a measured phase there is no reference to give one against.
        phase = np.degrees(self.data.model_phase(x)) + (np.nan if self.phase is None else 0)
        half = np.nan if self.phase_band is None else np.interp(x, self.grid, self.phase_band)
        phases = {"phase_deg": phase, "phase_low_deg": phase - half, "phase_high_deg": phase + half}
        return super().predict(x) | phases

    def _set_arm(self, axes: Axes, *, named: bool = True) -> None:
        """The arm along the horizontal axis, with the resistor marked."""
        length, reach = self.data.arm.length, max(self.tip, float(self.x.max()))
        axes.set(xlim=(min(0, self.x.min()), 1.015 * reach), xlabel="Distance from the apex (m)")
        axes.axvline(length, color=style.ORANGE, linewidth=1.0, zorder=2)
        if named:
            name, top = "Tip" if is_open(self.data) else "Resistor", axes.get_xaxis_transform()
            axes.text(length - reach / 100, 0.97, name, transform=top, ha="right", va="top", size=8)

    def draw(self, axes: Axes, look: Look) -> None:
        if axes.name == "polar":
            raise InputError("ax: a current needs rectangular axes, not polar ones.")
        self._set_arm(axes)
        highest = max(1.0, float(marks.trusted(amplitude(self.level_db), self.data).max()))
        axes.set(ylim=(0, 1.15 * highest), ylabel="Relative magnitude")
        marks.draw_levels(axes, self, amplitude)

    def _draw_phase(self, axes: Axes) -> None:
        fitted = self.fitted_phase
        assert self.phase is not None and fitted is not None
        self._set_arm(axes)
        both = np.concatenate([fitted, self.phase[np.isfinite(self.phase)]])
        span = max(float(np.ptp(both)), 90.0)
        axes.set(ylim=(both.min() - 0.05 * span, both.max() + 0.14 * span), ylabel="Phase (°)")
        step = 45 * 2 ** max(math.ceil(math.log2(span / 270)), 0)
        axes.yaxis.set_major_locator(MultipleLocator(step))
        marks.draw_readings(axes, self.x, self.phase, self.data)
        marks.draw_fitted(axes, self.grid, fitted, self)
        if self.phase_band is not None:
            marks.draw_band(axes, self.grid, fitted - self.phase_band, fitted + self.phase_band)

    def column_figure(self, look: Look) -> Figure:
        rows = 1 if self.phase is None else 2
        figure = style.new_figure(style.COLUMN_WIDTH, 1.3 + 1.4 * rows)
        self.draw(magnitude := figure.add_subplot(rows, 1, 1), look)
        if self.phase is not None:
            self._draw_phase(figure.add_subplot(212))
            magnitude.label_outer()
        marks.annotate_panel(magnitude, self)
        marks.draw_legend(figure, figure.axes)
        return figure

    def page_figure(self, look: Look) -> Figure:
        across = 1 if self.phase is None else 2
        figure = style.new_figure(height=3.6, layout=False)
        edges = {"left": 0.108, "right": 0.98, "bottom": 0.23, "top": 0.885}
        cells = figure.add_gridspec(
            2, across, height_ratios=(3, 1), hspace=0.09, wspace=0.3, **edges
        )
        for column in range(across):
            upper, lower = (figure.add_subplot(cells[row, column]) for row in (0, 1))
            self._set_arm(lower, named=False)
            if column == 0:
                self.draw(upper, look)
                marks.draw_residuals(lower, self)
            else:
                assert self.phase_residual is not None
                self._draw_phase(upper)
                band = [] if self.phase_band is None else [-self.phase_band, self.phase_band]
                marks.draw_about_zero(lower, self, self.phase_residual, band, "°")
            upper.set_xlabel("")
            upper.tick_params(labelbottom=False)
        marks.annotate(figure, self, figure.axes)
        return figure
