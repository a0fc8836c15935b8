"""The sweep figure: Δ, α, Z_C, the best resistor and |Γ| against frequency."""

import math
from collections.abc import Iterable
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vantenna.core.arrays import Flags, Floats
from vantenna.core.result import Estimate, FitResult
from vantenna.core.units import format_frequency
from vantenna.report import describe, marks, sweep
from vantenna.report.look import Look
from vantenna.report.quantities import estimate_of
from vantenna.report.style import (
    BLUE,
    COLUMN_WIDTH,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    new_figure,
)

_LABELS = {
    "apex_angle_deg": "Apex angle Δ",
    "alpha_db_per_wavelength": "Attenuation α",
    "best_load_ohm": "Best resistor",
}
_HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}


def numbers(estimates: Iterable[Estimate]) -> Floats:
    """Rows of value, low and high; NaN where there is none."""
    return np.array([(one.value, one.low, one.high) for one in estimates], dtype=float).T


def frequency_unit(fits: Iterable[FitResult]) -> tuple[str, float]:
    """The unit that suits the lowest frequency, and the hertz in it."""
    unit = format_frequency(min(fit.frequency_hz for fit in fits)).split()[1]
    return unit, _HERTZ[unit]


def _draw(axes: Axes, series: sweep.Series, x: Floats, name: str) -> None:
    value, low, high = numbers(sweep.usable_estimates(series, name))
    verdict = np.array([fit.verdict for fit in series])
    status = np.array([estimate_of(fit, name).status for fit in series])
    known, dense = np.isfinite(value), len(series) > 60

    def mark(where: Flags, y: Floats, label: str, marker: str, colour: str, **style: Any) -> None:
        if where.any():
            style |= {"marker": marker, "color": colour, "markersize": 2.5 if dense else 4}
            axes.plot(x[where], y[where], linestyle="none", label=label, mew=0.7, **style)

    fitted = known & (status == "fitted")
    mark(fitted & (verdict == "good"), value, "Good", "o", BLUE)
    mark(fitted & (verdict == "approximate"), value, "Approximate", "o", BLUE, mfc="white")
    mark(known & (status == "at_bound"), value, "At a bound", "D", ORANGE)
    mark(known & (status == "fixed"), value, "Fixed", "s", INK)
    eq5 = numbers(sweep.usable_estimates(series, "zc_eq5_ohm"))[0]
    if name == "zc_ohm" and np.isfinite(eq5).any():
        marks.draw_plain(axes, x, eq5, "Eq. 5")
    elif not known.any():
        axes.set_yticks([])
    if not known.any():
        words = "Not to be used" if (verdict == "poor").all() else "Undetermined"
        axes.text(0.5, 0.3, words, transform=axes.transAxes, ha="center", color=GREY)

    # An interval that is open at one end runs to the frame.
    axes.update_datalim(np.column_stack([np.tile(x, 2), np.concatenate([low, high])]))
    axes.margins(y=0.12)
    bottom, top = axes.set_ylim(axes.get_ylim())
    bars = np.isfinite(low) | np.isfinite(high)
    ends = np.nan_to_num(low[bars], nan=bottom), np.nan_to_num(high[bars], nan=top)
    axes.vlines(x[bars], *ends, color=BLUE, alpha=0.45, linewidth=0.9, zorder=1.8)

    edge: dict[str, Any] = {"transform": axes.get_xaxis_transform()}
    foot = np.full(len(x), 0.035)
    mark(~known & (verdict != "poor"), foot, "Undetermined", "|", GREY, **edge)
    mark(verdict == "poor", foot, "Poor fit: no value shown", "x", VERMILION, **edge)


def _draw_reflections(axes: Axes, series: sweep.Series, x: Floats) -> None:
    colours = cycle((INK, PURPLE, GREEN, SKY))
    for curve in sweep.reflection_curves(series):
        value, low, high = numbers(curve.estimates)
        colour, marker = (next(colours), ".") if curve.measured else (ORANGE, "^")
        label = f"|Γ| with {curve.load}" if curve.load else "|Γ|"
        label += " (as measured)" if curve.measured else " (for the band)"
        axes.plot(x, value, color=colour, marker=marker * (len(x) <= 60), lw=1, label=label)
        axes.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0)
    axes.set(ylim=(0, None), ylabel="Reflection |Γ|")


def sweep_figure(series: sweep.Series, look: Look) -> Figure:
    """Panels against frequency, with 95 % intervals and each fit's verdict."""
    shown, reflects = sweep.columns(series), bool(sweep.reflection_curves(series))
    count, across = len(shown) + reflects, 1 if look.column else 2
    rows = math.ceil(count / across)
    if look.column:
        figure = new_figure(COLUMN_WIDTH, 1.4 + 1.2 * rows)
        cells = figure.add_gridspec(rows)
    else:
        height = 1.3 + 1.6 * rows
        figure = new_figure(height=height, layout=False)
        edges = {"left": 0.1, "right": 0.975, "bottom": 0.92 / height, "top": 1 - 0.35 / height}
        cells = figure.add_gridspec(rows, across, hspace=0.2, wspace=0.27, **edges)
    unit, hertz = frequency_unit(series)
    x = np.array([fit.frequency_hz for fit in series]) / hertz
    margin = 0.03 * float(np.ptp(x))
    # The last panel takes what is left of its row.
    places = [*(cells[i] for i in range(count - 1)), cells[count - 1 :]]
    panels = [figure.add_subplot(place, xlim=(x[0] - margin, x[-1] + margin)) for place in places]
    for axes, (name, (symbol, its_unit)) in zip(panels, shown.items(), strict=False):
        label = symbol if look.column else _LABELS.get(name, symbol)
        axes.set_ylabel(marks.typeset(f"{label} ({its_unit})"))
        _draw(axes, series, x, name)
    if reflects:
        _draw_reflections(panels[-1], series, x)
    for axes in panels[(rows - 1) * across :]:
        axes.set_xlabel(f"Frequency ({unit})")

    simulated = describe.simulated_label(sweep.all_data(series))
    if look.column:
        panels[0].set_title(simulated.capitalize(), loc="left", size=7.5, color=GREY)
        for axes in panels:
            axes.label_outer()
    else:
        poor = bool(sweep.poor_caution(series))
        words = "Bars and bands are 95 % intervals." + " Do not use the poor fits." * poor
        marks.draw_heading(figure, 1, words, simulated, VERMILION if poor else INK)
    if all(fit.verdict == "poor" for fit in series):
        marks.stamp_poor(figure)
    marks.draw_legend(figure, panels)
    return figure
