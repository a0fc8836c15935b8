"""Compared curves drawn over one another, with their differences beneath."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes

from vantenna.core.arrays import Floats, from_db, wrap
from vantenna.core.errors import InputError
from vantenna.core.text import shortened
from vantenna.report import s11_plots, style
from vantenna.report.digits import number_text
from vantenna.report.fonts import choose_font
from vantenna.workflows.compare.curves import ComparedCurve
from vantenna.workflows.compare.findings import Findings
from vantenna.workflows.compare.overlay import STRONG_DB, Placed
from vantenna.workflows.compare.sweeps import sweeps_figure

_DASHES = ("-", (0, (5, 1.5)), (0, (5, 1.5, 1, 1.5)), (0, (1.5, 1)))
#: How far below the lowest peak the levels reach, and the most readings that get markers: by eye.
_RANGE_DB, _FEW_READINGS = 40, 75


def _chosen(curves: Sequence[Placed]) -> list[Placed]:
    """As many curves as there are colours, keeping each reference with its own."""
    order = {placed.curve.label: i for i, placed in enumerate(curves)}
    grouped = sorted(
        curves, key=lambda p: order[p.difference.reference if p.difference else p.curve.label]
    )
    return grouped[: len(style.COLOURS)]


def _look(placed: Placed, index: int) -> dict[str, Any]:
    curve = placed.curve
    remarks = curve.remarks + ["reference"] * placed.is_reference
    if placed.rotation:
        remarks.append("turned " + number_text(math.degrees(placed.rotation), "+.2f", "°"))
    label = shortened(curve.label, 60) + (f" ({', '.join(remarks)})" if remarks else "")
    return {
        "color": style.COLOURS[index],
        "linestyle": _DASHES[index % len(_DASHES)],
        "linewidth": 1.1,
        "marker": "o" if len(curve.x) <= _FEW_READINGS else "",
        "markersize": 2.5,
        "label": style.plain(label),
    }


def _middle(first: ComparedCurve) -> int:
    """The quarter turn nearest to a pattern's peak, in degrees, which the figure is centred on."""
    middle = 90 * round(float(first.shown(first.peak_x)) / 90)
    return 0 if middle == 360 else middle


def _line(placed: Placed, x: Floats, y: Floats, first: ComparedCurve) -> tuple[Floats, Floats]:
    """Points in order and in the user's unit, broken at the curve's gaps."""
    if first.turns:
        centre = math.radians(_middle(first))
        x = centre + wrap(x - centre)
        order = np.argsort(x)
        # One more point at each end closes the circle, unless there is a gap there.
        x = np.concatenate([x[order[-1:]] - math.tau, x[order], x[order[:1]] + math.tau])
        y = y[np.concatenate([order[-1:], order, order[:1]])]
    steps = np.diff(x)
    gaps = ~placed.curve.covers(x[:-1] + steps / 2 - placed.rotation)
    breaks = np.flatnonzero(gaps | (steps > max(10 * np.median(steps), np.ptp(x) / 10))) + 1
    return np.insert(first.measurement.axis.shown(x), breaks, np.nan), np.insert(y, breaks, np.nan)


def _set_places(axes: Axes, first: ComparedCurve) -> None:
    """The horizontal axis."""
    m = first.measurement
    if m.kind == "current":
        axes.set_xlabel(f"Distance from the {m.origin} ({m.axis.unit})")
        return
    ticks = range(_middle(first) - 180, _middle(first) + 181, 45)
    counted = first.shown(np.radians(ticks))
    # The seam of the file's angles is the top of their range when the axis ends on it.
    counted[-1] += 360 * (counted[-1] == counted.min())
    axes.set_xticks(ticks, [number_text(tick, "g") for tick in counted])
    axes.set(xlim=(ticks[0], ticks[-1]), xlabel="Angle in the reference's file (°)")


def _draw_levels(axes: Axes, curves: Sequence[Placed]) -> None:
    """In dB, on polar or rectangular axes."""
    first, tops = curves[0].curve, [placed.top_db for placed in curves]
    low, high = min(tops) - _RANGE_DB, max(tops)
    for index, placed in enumerate(curves):
        x, level = _line(placed, placed.x, np.maximum(placed.level_db, low), first)
        axes.plot(np.radians(x) if axes.name == "polar" else x, level, **_look(placed, index))
    if isinstance(axes, PolarAxes):
        style.set_polar(axes, low=low, high=high, signed=first.ends[0] < 0)
        style.clear_ring_labels(axes)
    else:
        axes.set(ylabel="Level (dB)", ylim=(low, high + 2))
        _set_places(axes, first)


def _pattern_figure(curves: Sequence[Placed]) -> Figure:
    figure = style.new_figure(height=8.4)
    cells = figure.add_gridspec(3, 1, height_ratios=(2.6, 1.7, 1))
    _draw_levels(figure.add_subplot(cells[0], projection="polar"), curves)
    _draw_levels(flat := figure.add_subplot(cells[1]), curves)
    name = f"Difference in the\ntop {STRONG_DB} dB (dB)"
    below = figure.add_subplot(cells[2], sharex=flat, ylabel=name)
    below.axhline(0, color=style.GREY, linewidth=0.7)
    for index, placed in enumerate(curves):
        if d := placed.difference:
            apart = np.where(d.strong, d.level_db, np.nan)
            below.plot(*_line(placed, d.x, apart, curves[0].curve), **_look(placed, index))
    flat.label_outer()
    return figure


def _current_figure(curves: Sequence[Placed]) -> Figure:
    first, phased = curves[0].curve, [one for one in curves if one.curve.phase is not None]
    names = ["Magnitude over the\nfirst curve's peak", "Difference\n(% of peak)"]
    names += ["Phase (°)", "Difference (°)"] * bool(phased)
    figure = style.new_figure(height=7.2 if phased else 4.5)
    panels = figure.subplots(len(names), sharex=True, height_ratios=[2, 1, 2, 1][: len(names)])
    for index, placed in enumerate(curves):
        d = placed.difference
        magnitude = from_db(placed.level_db - curves[0].top_db)
        lines = [(placed.x, magnitude), (d.x, 100 * d.amplitude) if d else None]
        if placed in phased:
            # Whole turns are arbitrary: start each curve on the first one's turn.
            start = np.array([max(placed.x[0], phased[0].x[0])])
            turns = np.round((phased[0].phase_at(start) - placed.phase_at(start)) / math.tau)
            lines.append((placed.x, np.degrees(placed.phase_at(placed.x)) + 360 * turns))
            lines.append((d.x, np.where(d.strong, np.degrees(d.phase), np.nan)) if d else None)
        for axes, line in zip(panels, lines, strict=False):
            if line:
                axes.plot(*_line(placed, *line, first), **_look(placed, index))
    for axes, name in zip(panels, names, strict=True):
        axes.set_ylabel(name)
    for axes in panels[1::2]:
        axes.axhline(0, color=style.GREY, linewidth=0.7)
    panels[0].set_ylim(bottom=0)
    return figure


def _figure(curves: Sequence[Placed]) -> Figure:
    first, drawn = curves[0], _chosen(curves)
    scale = "scaled to equal power"
    if first.scaled_by == "none":
        scale = "at their own levels"
    elif first.curve.turns:
        scale = "scaled to equal peaks"
        if any(placed.scaled_by == "power" for placed in curves):
            scale += " or, for a cut that lacks one, equal power"
    if len(drawn) < len(curves):
        scale += f" ({len(drawn)} of {len(curves)} drawn; choose with --frequency or --cut)"
    with style.figure_style():
        figure = (_pattern_figure if first.curve.turns else _current_figure)(drawn)
        figure.suptitle(f"{first.curve.measurement.kind.capitalize()}s, {scale}")
        panels = [axes for axes in figure.axes if axes.name != "polar"]
        _set_places(panels[-1], first.curve)
        longest = max(map(len, panels[0].get_legend_handles_labels()[1]))
        style.legend_below(figure, panels[0], columns=2 if longest < 45 else 1)
        figure.align_ylabels(panels)
    return figure


def _draw_swr(axes: Axes, comparison: Findings) -> Figure:
    if axes.name == "polar":
        raise InputError("ax: SWR needs rectangular axes, not polar ones.")
    for one in comparison.s11:
        s11_plots.draw_swr(axes, one.sweep.x, one.sweep.level_db, label=style.plain(one.label))
    axes.legend(fontsize="small", frameon=False)
    return axes.figure.figure


def comparison_figure(comparison: Findings, axes: Axes | None) -> Figure:
    """The figure of the patterns or else the currents, or their levels on the user's own axes."""
    curves = comparison.patterns or comparison.currents
    if not curves and comparison.s11:
        return sweeps_figure(comparison.s11) if axes is None else _draw_swr(axes, comparison)
    if not curves:
        raise InputError("No two patterns and no two currents were compared, so there is no plot.")
    if axes is None:
        return _figure(curves)
    if axes.name == "polar" and not comparison.patterns:
        raise InputError("ax: a current needs rectangular axes, not polar ones.")
    _draw_levels(axes, _chosen(curves))
    below = (0.5, -0.08 if axes.name == "polar" else -0.2)
    legend = axes.legend(loc="upper center", bbox_to_anchor=below, fontsize="small", frameon=False)
    if not all(placed.curve.label.isascii() for placed in curves):
        for text in legend.get_texts():
            choose_font(text)
    return axes.figure.figure


def save_comparison_figures(comparison: Findings, folder: Path) -> None:
    """Write compared-patterns, compared-currents and compared-s11, where there are any."""
    if comparison.s11:
        style.save_figure(sweeps_figure(comparison.s11), folder / "compared-s11")
    for curves in filter(None, (comparison.patterns, comparison.currents)):
        style.save_figure(_figure(curves), folder / f"compared-{curves[0].curve.measurement.kind}s")
