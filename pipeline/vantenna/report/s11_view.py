"""A sweep of S11: the readings, the fit, and the SWR that the advised resistor would give."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vantenna.core.arrays import Floats, to_db
from vantenna.core.errors import InputError
from vantenna.core.measurement import Reflection
from vantenna.core.reflection_figures import USUAL_SWR_LIMIT, bands_under, swr
from vantenna.core.result import FitResult, FittedData
from vantenna.core.units import format_frequency
from vantenna.report import marks, s11_plots, style
from vantenna.report.look import Look
from vantenna.report.quantities import estimate_of
from vantenna.report.view import View, covered

_MEGAHERTZ = 1e6
#: Points of the fitted curve to each that the result stores.
_FINER = 4


class S11View(View):
    """x is in hertz. Levels are those of S11 itself."""

    x_name = "frequency_hz"
    scale_caption = "The residual is the distance between the measured and the fitted S11."

    def __init__(self, fit: FitResult, data: FittedData) -> None:
        super().__init__(fit, data)
        assert isinstance(data.measurement, Reflection)
        self.sweep, self.x = data.measurement, data.measurement.x
        stored = data.curve.x
        self.grid = self.in_file = np.linspace(stored[0], stored[-1], _FINER * len(stored))
        self.covered = covered(self.grid, self.x, float(np.ptp(self.x)) / 10)
        self.curve_db = data.model_level_db(self.grid)
        # The feed follows the readings whatever α is, and the curve has no part in Eq. 21.
        self.doubt, self.diverges = "", False
        self.advised_ohm = estimate_of(fit, "best_load_e24_ohm").value
        self.advised_db = None if data.advised is None else to_db(data.advised.at(self.grid))

    @property
    def reference_db(self) -> float:
        return 0.0

    @property
    def residual(self) -> Floats:
        """The distance between the measured and the fitted S11."""
        return np.abs(self.sweep.coefficient - self.data.curve.at(self.x))

    def merits(self) -> list[tuple[str, str, str]]:
        order, hertz = np.argsort(self.x), self.fit.frequency_hz

        def figures(level_db: Floats) -> list[str]:
            ratio = swr(level_db[order])
            here = np.interp(hertz, self.x[order], ratio, np.nan, np.nan)
            bands = bands_under(self.x, level_db, USUAL_SWR_LIMIT)
            share = sum(high - low for low, high in bands) / np.ptp(self.x)
            cells = [
                f"{here:.2f}",
                f"{ratio.min():.2f}",
                f"{ratio.max():.2f}",
                f"{100 * share:.0f} %",
            ]
            return [cell.replace("nan", "–").replace("inf", "∞") for cell in cells]

        names = [f"SWR at {format_frequency(hertz)}", "Least SWR", "Greatest SWR"]
        names.append(f"Share of the sweep under {USUAL_SWR_LIMIT:g}")
        return list(zip(names, figures(self.level_db), figures(self.model_db), strict=True))

    def draw(self, axes: Axes, look: Look) -> None:
        if axes.name == "polar":
            raise InputError("ax: S11 needs rectangular axes, not polar ones.")
        fitted = {"color": style.BLUE, "alpha": 0.7, "linewidth": 1.5, "label": "Fit"}
        s11_plots.draw_swr(axes, self.grid, self.curve_db, **fitted)
        if self.advised_db is not None and self.advised_ohm:
            label = f"Predicted with {self.advised_ohm:g} Ω"
            s11_plots.draw_swr(axes, self.grid, self.advised_db, color=style.VERMILION, label=label)
        marks.draw_readings(axes, self.x / _MEGAHERTZ, swr(self.level_db), self.data)
        axes.axvline(self.fit.frequency_hz / _MEGAHERTZ, color=style.GREY, ls=":", linewidth=0.8)

    def column_figure(self, look: Look) -> Figure:
        figure = style.new_figure(style.COLUMN_WIDTH, 2.7)
        self.draw(axes := figure.add_subplot(), look)
        marks.annotate_panel(axes, self)
        marks.draw_legend(figure, [axes])
        return figure

    def page_figure(self, look: Look) -> Figure:
        figure = style.new_figure(height=3.6, layout=False)
        edges = {"left": 0.108, "right": 0.98, "bottom": 0.23, "top": 0.885}
        shares = {"height_ratios": (3, 1), "width_ratios": (3, 2)}
        cells = figure.add_gridspec(2, 2, hspace=0.12, wspace=0.08, **shares, **edges)
        self.draw(upper := figure.add_subplot(cells[0, 0]), look)
        lower = figure.add_subplot(cells[1, 0], sharex=upper, xlabel=upper.get_xlabel())
        reach = 1.2 * max(float(marks.trusted(self.residual, self.data).max()), 1e-4)
        lower.set(ylim=(0, reach), ylabel="Residual")
        marks.draw_readings(lower, self.x / _MEGAHERTZ, self.residual, self.data)
        upper.set_xlabel("")
        upper.tick_params(labelbottom=False)

        s11_plots.set_smith(chart := figure.add_subplot(cells[:, 1]), self.sweep.reference_ohm)
        chart.set_title(chart.get_title(), y=-0.14, size=8)
        fitted, read = self.data.curve.at(self.grid), self.sweep.coefficient
        s11_plots.draw_smith(chart, self.grid, fitted, color=style.BLUE, alpha=0.7, linewidth=0.9)
        dots = {"markersize": 1.8, "markeredgewidth": 0, "color": style.INK}
        chart.plot(read.real, read.imag, "o", **dots)  # type: ignore[arg-type]
        marks.annotate(figure, self, [upper])
        return figure

    def write_tables(self, points: Path, curves: Path) -> None:
        readings: dict[str, np.ndarray | None] = {
            self.x_name: self.x,
            "measured_db": self.level_db,
            "measured_phase_deg": np.angle(self.sweep.coefficient, deg=True),
            "measured_swr": swr(self.level_db),
            "fitted_db": self.model_db,
            "residual": self.residual,
            "use": np.where(self.data.set_aside, "set_aside", "fitted"),
        }
        lines = {
            self.x_name: self.grid,
            "fitted_db": self.curve_db,
            "fitted_phase_deg": np.angle(self.data.curve.at(self.grid), deg=True),
            "fitted_swr": swr(self.curve_db),
            "advised_swr": None if self.advised_db is None else swr(self.advised_db),
        }
        self._write(points, readings)
        self._write(curves, lines)
