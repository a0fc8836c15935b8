"""What the pattern and current figures draw alike: readings, curves, residuals and captions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from vantenna.core.arrays import Flags, Floats
from vantenna.core.result import FitResult, FittedData
from vantenna.core.text import shortened
from vantenna.core.units import format_frequency
from vantenna.report import describe
from vantenna.report.curves import NO_BORESIGHT, NO_PLAIN_CURVE, Plotted
from vantenna.report.digits import compact_text, determined, impedance_text
from vantenna.report.quantities import estimate_of, is_given, quantity, with_unit
from vantenna.report.style import GREEN, GREY, INK, PURPLE, SKY, VERMILION, plain

# With more markers than this, a vector file is large and slow to open.
_MOST_VECTOR_POINTS = 3000
_MARGIN = 0.012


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
    dot = 3.0 if len(x) <= 120 else 1.9 if len(x) <= 1000 else 1.2
    mark(kept & inside, "o", INK, dot, markeredgewidth=0, label=name, zorder=3)
    for where, marker, colour, label in (
        (clipped, "s", PURPLE, f"At the receiver's floor ({clipped.sum()})"),
        (aside, "x", VERMILION, f"Set aside ({aside.sum()})"),
    ):
        size = 4.5 if marker == "x" else 3
        mark(where, marker, colour, size, fillstyle="none", mew=0.9, label=label, zorder=5)
    for where, marker, label in ((y < low, "v", "Below"), (y > high, "^", "Above")):
        label = f"{label} the range"
        mark(where, marker, GREY, 6, markerfacecolor="white", mew=0.7, label=label, zorder=4)


def draw_fitted(axes: Axes, x: Floats, y: Floats, covered: Flags) -> None:
    """The fitted curve, pale where there are no readings to hold it."""
    axes.plot(x, np.where(covered, y, np.nan), color=SKY, linewidth=2, label="Fitted", zorder=2.1)
    if (extrapolated := ~covered & np.isfinite(y)).any():
        # A gap at the very ends of the curve is not worth a line in the legend.
        label = "Fitted, no readings" if extrapolated.mean() > 0.05 else None
        axes.plot(x, y, color=SKY, alpha=0.4, label=label, zorder=2.05)


def draw_plain(axes: Axes, x: Floats, y: Floats, label: str) -> None:
    """The report's own curve."""
    axes.plot(x, y, color=GREEN, linestyle=(0, (4, 2)), linewidth=0.9, label=label, zorder=2.2)


def draw_residuals(axes: Axes, x: Floats, residual: Floats, data: FittedData) -> None:
    """Residuals about zero, on a scale that holds all those of the readings that were fitted."""
    reach = max(1.2 * float(np.abs(trusted(residual, data)).max()), 0.01)
    axes.set_ylim(-reach, reach)
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], symmetric=True))
    axes.axhline(0, color=SKY)
    draw_readings(axes, x, residual, data)


def typeset(symbol: str) -> str:
    """One of our own labels, with real subscripts."""
    return symbol.replace("Z_C", r"$Z_\mathrm{C}$")


def _figures_text(fit: FitResult) -> str:
    parts = []
    for name in ("apex_angle_deg", "alpha_db_per_wavelength", "zc_ohm"):
        estimate, shown = estimate_of(fit, name), quantity(name)
        if not determined(estimate):
            parts.append(f"{shown.symbol.removeprefix('Re ')} undetermined")
            continue
        number = compact_text(estimate, exact=is_given(fit, name))
        flag = {"fixed": " (fixed)", "at_bound": " (at bound)"}.get(estimate.status, "")
        parts.append(f"{shown.symbol} = {with_unit(number, shown.unit)}{flag}")
    return typeset(",   ".join(parts))


def _shrink(text: Text, room: float) -> None:
    if (width := text.get_window_extent().width) > room:
        text.set_fontsize(0.97 * float(text.get_fontsize()) * room / width)


def draw_heading(figure: Figure, verdict: str, subject: str, detail: str, *, poor: bool) -> None:
    """Two lines above the axes: the verdict and what was measured, and then `detail`."""
    first, second = (1 - inches / figure.get_figheight() for inches in (0.17, 0.36))
    colour = VERMILION if poor else INK
    left = figure.text(_MARGIN, first, verdict, weight="bold", color=colour)
    right = figure.text(1 - _MARGIN, first, plain(subject), ha="right", size=8)
    room = (1 - 2 * _MARGIN) * figure.bbox.width
    _shrink(right, 0.97 * room - left.get_window_extent().width)
    _shrink(figure.text(_MARGIN, second, detail, size=8, color=colour), room)


def stamp_poor(figure: Figure) -> None:
    """Say across the axes that the fit is poor, where cropping the heading will not remove it."""
    style: dict[str, Any] = {"size": 46, "weight": "bold", "rotation": 15, "alpha": 0.2}
    figure.text(0.5, 0.52, "POOR FIT", color=VERMILION, ha="center", va="center", **style)


def _remarks(fit: FitResult, plot: Plotted) -> list[str]:
    if not plot.aimed:
        return [NO_BORESIGHT]
    shaping = ["alpha_db_per_wavelength"]
    if plot.data.measurement.kind == "pattern":
        shaping.append("apex_angle_deg")
    remarks = []
    if fit.verdict != "poor" and not all(determined(estimate_of(fit, name)) for name in shaping):
        remarks.append("These curves are one choice of many that fit.")
    if plot.plain_db is None:
        remarks.append(NO_PLAIN_CURVE)
    return remarks


def annotate(figure: Figure, fit: FitResult, plot: Plotted, panels: Sequence[Axes]) -> None:
    """Add the heading, and one legend for all the panels."""
    data, poor = plot.data, fit.verdict == "poor"
    subject = [
        shortened(describe.data_name(data) or fit.source, 36),
        format_frequency(fit.frequency_hz),
        "" if data.load is None else f"R = {impedance_text(data.load)}",
        "eq21 model" if fit.model == "eq21" else "",
        describe.simulated_label([data] if data.measurement.simulated else fit.data),
    ]
    joint = f", {len(fit.data)} data sets" if len(fit.data) > 1 else ""
    detail = describe.DO_NOT_USE if poor else f"{_figures_text(fit)}   (95 % intervals{joint})"
    verdict = f"{fit.verdict.capitalize()} fit"
    draw_heading(figure, verdict, ", ".join(filter(None, subject)), detail, poor=poor)
    if poor:
        stamp_poor(figure)
    if remarks := _remarks(fit, plot):
        height = 1 - 0.51 / figure.get_figheight()
        remark = figure.text(_MARGIN, height, " ".join(remarks), size=7, color=GREY)
        _shrink(remark, (1 - 2 * _MARGIN) * figure.bbox.width)
    draw_legend(figure, panels)


def draw_legend(figure: Figure, panels: Sequence[Axes]) -> None:
    """One legend along the bottom, with each label once."""
    entries: dict[str, Any] = {}
    for axes in panels:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    figure.legend(
        entries.values(),
        entries.keys(),
        loc="center",
        bbox_to_anchor=(0.5, 0.2 / figure.get_figheight()),
        ncols=len(entries) if len(entries) <= 4 else (len(entries) + 1) // 2,
        fontsize=8,
        columnspacing=1.5,
        handletextpad=0.5,
        labelspacing=0.3,
    )
