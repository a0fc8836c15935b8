"""What the pattern and current figures draw alike: readings, curves, residuals and captions."""

import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from vantenna.core.arrays import Flags, Floats
from vantenna.core.result import FittedData
from vantenna.core.units import format_frequency
from vantenna.report import describe
from vantenna.report.digits import impedance_text
from vantenna.report.quantities import equation_text
from vantenna.report.style import COLUMN_WIDTH, GREY, INK, PURPLE, VERMILION, legend_entries
from vantenna.report.view import NO_PLAIN_CURVE, View, amplitude

# With more markers than this, a vector file is large and slow to open.
_MOST_VECTOR_POINTS = 3000
#: The letters of a legend that fit in half a column.
_HALF_COLUMN = 22
#: The letters of a legend's four labels that fit across a page.
_PAGE_LINE = 85
_MARGIN = 0.012
# Light, middle and dark under the black of the readings, so that they part in greyscale too.
_BAND, _FIT, _PLAIN = "#BFE0F5", "#3A9AD9", "#00694D"


def trusted(values: Floats, data: FittedData) -> Floats:
    """The finite values at readings that counted in full, by which to choose an axis's range."""
    chosen = values[np.isfinite(values) & ~data.set_aside & ~data.clipped]
    return chosen if len(chosen) else np.zeros(1)


def draw_readings(axes: Axes, x: Floats, y: Floats, data: FittedData) -> None:
    """Mark every reading. Set the y limits first: one beyond them is a triangle on the edge."""
    low, high = axes.get_ylim()
    shown = np.clip(y, low, high)
    aside, clipped = data.set_aside, data.clipped & ~data.set_aside
    kept, inside = ~aside & ~clipped, (y >= low) & (y <= high)

    def mark(where: Flags, marker: str, colour: str, size: float, **style: Any) -> None:
        if where.any():
            raster = bool(where.sum() > _MOST_VECTOR_POINTS)
            style |= {"marker": marker, "color": colour, "markersize": size, "rasterized": raster}
            axes.plot(x[where], shown[where], linestyle="none", clip_on=False, **style)

    name = "Simulated" if data.measurement.simulated else "Measured"
    dot = 3.0 if len(x) <= 120 else 1.7 if len(x) <= 1000 else 1.2
    mark(kept & inside, "o", INK, dot, markeredgewidth=0, label=name, zorder=3)
    for where, marker, colour, label in (
        (clipped, "s", PURPLE, f"At the receiver's floor ({clipped.sum()})"),
        (aside, "x", VERMILION, f"Set aside ({aside.sum()})"),
    ):
        size = 4.5 if marker == "x" else 3
        mark(where, marker, colour, size, fillstyle="none", mew=0.9, label=label, zorder=5)
    for where, marker, label in ((y < low, "v", "Below"), (y > high, "^", "Above")):
        label = f"{label} the axis"
        mark(where, marker, GREY, 6, markerfacecolor="white", mew=0.7, label=label, zorder=4)


def draw_band(axes: Axes, x: Floats, low: Floats, high: Floats) -> None:
    """The fitted curve's 95 % band."""
    axes.fill_between(x, low, high, color=_BAND, linewidth=0, label="95 % band", zorder=1.95)


def draw_fitted(axes: Axes, x: Floats, y: Floats, view: View) -> None:
    """The fitted curve, pale where there are no readings to hold it."""
    held = np.where(view.covered, y, np.nan)
    axes.plot(x, held, color=_FIT, linewidth=1.7, label=f"Fit, {view.fit.model} model", zorder=2.1)
    if (extrapolated := ~view.covered & np.isfinite(y)).any():
        # A gap at the very ends of the curve is not worth a line in the legend.
        label = "Fit, no readings" if extrapolated.mean() > 0.05 else None
        axes.plot(x, y, color=_FIT, alpha=0.35, label=label, zorder=2.05)


def draw_plain(axes: Axes, x: Floats, y: Floats, label: str) -> None:
    """Iizuka and King's own curve."""
    axes.plot(x, y, color=_PLAIN, linestyle=(0, (4, 2)), linewidth=0.8, label=label, zorder=2.2)


def draw_levels(axes: Axes, view: View, scale: Callable[[Floats], Floats] = np.asarray) -> None:
    """The readings and all the curves, in dB or on another `scale`. Set the y limits first."""
    polar = axes.name == "polar"
    x, grid = (np.radians(values) if polar else values for values in (view.x, view.grid))
    # A polar curve stops at the centre; a rectangular one runs out through the frame.
    bottom = axes.get_ylim()[0] - (0 if polar else 100)

    def line(level_db: Floats) -> Floats:
        return np.maximum(scale(level_db), bottom)

    draw_readings(axes, x, scale(view.level_db), view.data)
    draw_fitted(axes, grid, line(view.fitted_db), view)
    if view.banded:
        draw_band(axes, grid, *map(line, view.band_db))
    if view.plain_db is not None:
        draw_plain(axes, grid, line(view.plain_db), view.plain_label)


def draw_about_zero(
    axes: Axes, view: View, y: Floats, band: list[Floats], unit: str, reach: float = 0.0
) -> None:
    """Residuals, out to ±`reach`; by default, far enough to hold all that were fitted."""
    reach = max(reach or 1.2 * float(np.abs(trusted(y, view.data)).max()), 0.01)
    axes.set(ylim=(-reach, reach), ylabel=f"Residual\n({unit})")
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], symmetric=True))
    axes.axhline(0, color=_FIT)
    if band:
        draw_band(axes, view.grid, *band)
    draw_readings(axes, view.x, y, view.data)


def draw_residuals(axes: Axes, view: View) -> None:
    """The residuals of the levels."""
    band = [100 * (amplitude(edge) - amplitude(view.fitted_db)) for edge in view.band_db]
    draw_about_zero(axes, view, view.residual, band, "% of peak")


def typeset(symbol: str) -> str:
    """One of our own labels. A real subscript would put three more fonts into each PDF."""
    return symbol.replace("Z_C", "Zᴄ")


def draw_heading(figure: Figure, line: int, left: str, right: str = "", colour: str = INK) -> None:
    """The first or second line above the axes, in smaller type if it would not fit."""
    y = 1 - (0.02 + 0.15 * line) / figure.get_figheight()
    texts = [
        figure.text(_MARGIN, y, left, size=8, color=colour),
        figure.text(1 - _MARGIN, y, right, size=8, ha="right"),
    ]
    width = sum(text.get_window_extent().width for text in texts) / figure.bbox.width
    for text in texts:
        text.set_fontsize(8 * min(1, 0.94 / (width or 1)))


def stamp_poor(on: Figure | Axes, size: float = 46) -> None:
    """Say across the axes that the fit is poor, where cropping the heading will not remove it."""
    style: dict[str, Any] = {"size": size, "rotation": 15, "alpha": 0.3, "color": VERMILION}
    if isinstance(on, Axes):
        style |= {"transform": on.transAxes, "in_layout": False}
    on.text(0.5, 0.52, "POOR FIT", ha="center", va="center", **style)


def annotate(figure: Figure, view: View, panels: Sequence[Axes]) -> None:
    """Add the heading, and one legend for all the panels."""
    fit, data = view.fit, view.data
    subject = [
        format_frequency(fit.frequency_hz),
        "" if data.load is None else f"R = {impedance_text(data.load)}",
        describe.simulated_label([data] if data.measurement.simulated else fit.data),
    ]
    about = ", ".join(filter(None, subject))
    if fit.verdict == "poor":
        draw_heading(figure, 1, "Poor fit. Do not use these figures.", about, VERMILION)
        stamp_poor(figure)
    else:
        figures = ",  ".join(equation_text(fit, name) for name in describe.headline(fit))
        draw_heading(figure, 1, f"{typeset(figures)}  (95 %)", about)
    draw_heading(figure, 2, f"{view.doubt} {NO_PLAIN_CURVE * view.diverges}".strip(), colour=GREY)
    draw_legend(figure, panels)


def annotate_panel(axes: Axes, view: View) -> None:
    """What a panel must say even in a paper, where the caption has the rest."""
    if view.fit.verdict == "poor":
        stamp_poor(axes, 30)
    simulated = "Simulated data." if view.data.measurement.simulated else ""
    if words := f"{simulated} {view.doubt}".strip():
        above = 1.1 if axes.name == "polar" else 1.0
        axes.set_title(textwrap.fill(words, 52), loc="left", y=above, size=7.5, color=GREY)


def draw_legend(figure: Figure, panels: Sequence[Axes]) -> None:
    """One legend along the bottom, with each label once."""
    handles, labels = legend_entries(panels)
    style: dict[str, Any] = {"fontsize": 8, "handletextpad": 0.5, "labelspacing": 0.3}
    if figure.get_figwidth() == COLUMN_WIDTH:
        style |= {"loc": "outside lower center", "columnspacing": 0.8, "fontsize": 7.5}
        style |= {"ncols": 2 if max(map(len, labels), default=0) <= _HALF_COLUMN else 1}
    else:
        style |= {"loc": "center", "bbox_to_anchor": (0.5, 0.2 / figure.get_figheight())}
        one_line = len(labels) <= 4 and sum(map(len, labels)) <= _PAGE_LINE
        style |= {"ncols": len(labels) if one_line else (len(labels) + 1) // 2}
    figure.legend(handles, labels, **style)
