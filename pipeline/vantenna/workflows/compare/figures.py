"""Compared curves drawn over one another, with their differences beneath."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vantenna.core.arrays import Floats, from_db, wrap
from vantenna.core.text import shortened
from vantenna.report import style
from vantenna.report.digits import minus
from vantenna.workflows.compare.comparison import Comparison
from vantenna.workflows.compare.overlay import STRONG_DB, Placed

_MOST_CURVES = len(style.COLOURS)
_DASHES = ("-", (0, (5, 1.5)), (0, (5, 1.5, 1, 1.5)), (0, (1.5, 1)))
_RANGE_DB = 40
_FEW_READINGS = 75


def _chosen(curves: Sequence[Placed]) -> list[Placed]:
    """As many curves as there are colours, keeping each reference with its own."""
    order = {placed.curve.label: i for i, placed in enumerate(curves)}
    grouped = sorted(
        curves, key=lambda p: order[p.difference.reference if p.difference else p.curve.label]
    )
    return grouped[:_MOST_CURVES]


def _look(placed: Placed, index: int) -> dict[str, Any]:
    curve = placed.curve
    remarks = curve.remarks + ["reference"] * placed.is_reference
    if placed.rotation:
        remarks.append("turned " + minus(f"{math.degrees(placed.rotation):+.2f}°"))
    label = shortened(curve.label, 60) + (f" ({', '.join(remarks)})" if remarks else "")
    return {
        "color": style.COLOURS[index],
        "linestyle": _DASHES[index % len(_DASHES)],
        "linewidth": 1.1,
        "marker": "o" if len(curve.x) <= _FEW_READINGS else "",
        "markersize": 2.5,
        "label": style.plain(label),
    }


def _line(
    placed: Placed, x: Floats, y: Floats, centre: float | None = None
) -> tuple[Floats, Floats]:
    """Points in order, broken at the curve's gaps. Angles are brought to within π of `centre`."""
    if centre is not None:
        x = centre + wrap(x - centre)
        order = np.argsort(x)
        # One more point at each end closes the circle, unless there is a gap there.
        x = np.concatenate([x[order[-1:]] - math.tau, x[order], x[order[:1]] + math.tau])
        y = y[np.concatenate([order[-1:], order, order[:1]])]
    steps = np.diff(x)
    gaps = ~placed.curve.covers(x[:-1] + steps / 2 - placed.rotation)
    breaks = np.flatnonzero(gaps | (steps > max(10 * np.median(steps), np.ptp(x) / 10))) + 1
    return np.insert(x, breaks, np.nan), np.insert(y, breaks, np.nan)


def _levels(curves: Sequence[Placed]) -> tuple[float, float]:
    tops = [placed.top_db for placed in curves]
    return min(tops) - _RANGE_DB, max(tops)


def _finish(
    figure: Figure,
    comparison: Comparison,
    curves: Sequence[Placed],
    panels: Sequence[Axes],
    shown: int,
) -> None:
    kind = curves[0].curve.kind
    scale = {"pattern": "scaled to equal peaks", "current": "scaled to equal power"}[kind]
    if kind == "pattern" and any(placed.scaled_by == "power" for placed in curves):
        scale += " or, for a cut that lacks one, equal power"
    some = (
        f" ({shown} of {len(curves)} drawn; choose with --frequency or --cut)"
        if shown < len(curves)
        else ""
    )
    figure.suptitle(
        f"{kind.capitalize()}s, {scale if comparison.normalised else 'at their own levels'}{some}"
    )
    longest = max(map(len, panels[0].get_legend_handles_labels()[1]))
    style.legend_below(figure, panels[0], columns=2 if longest < 45 else 1)
    figure.align_ylabels(panels)


def _pattern_figure(comparison: Comparison) -> Figure:
    curves = _chosen(comparison.patterns)
    low, high = _levels(curves)
    first = curves[0].curve
    quarter = round(first.peak_x / (math.pi / 2))
    centre = quarter * math.pi / 2
    figure = style.new_figure(height=8.4)
    cells = figure.add_gridspec(3, 1, height_ratios=(2.6, 1.7, 1))
    polar = style.polar_axes(figure, cells[0], low=low, high=high, signed=first.signed)
    flat = figure.add_subplot(cells[1], ylabel="Level (dB)", ylim=(low, high + 2))
    below = figure.add_subplot(cells[2], sharex=flat)
    below.axhline(0, color=style.GREY, linewidth=0.7)
    for index, placed in enumerate(curves):
        look = _look(placed, index)
        x, level = _line(placed, placed.x, np.maximum(placed.level_db, low), centre)
        polar.plot(x, level, **look)
        flat.plot(np.degrees(x), level, **look)
        if d := placed.difference:
            x, apart = _line(placed, d.x, np.where(d.strong, d.level_db, np.nan), centre)
            below.plot(np.degrees(x), apart, **look)
    ticks = range(90 * quarter - 180, 90 * quarter + 181, 45)
    counted = first.in_degrees(np.radians(ticks))
    # The seam of the file's angles is the top of their range when the axis ends on it.
    counted[-1] += 360 * (counted[-1] == counted.min())
    below.set_xticks(ticks, [minus(f"{tick:g}") for tick in counted])
    below.set(xlim=(ticks[0], ticks[-1]), xlabel="Angle in the reference's file (°)")
    below.set_ylabel(f"Difference in the\ntop {STRONG_DB} dB (dB)")
    flat.tick_params(labelbottom=False)
    style.clear_ring_labels(polar)
    _finish(figure, comparison, comparison.patterns, (flat, below), len(curves))
    return figure


def _current_figure(comparison: Comparison) -> Figure:
    curves = _chosen(comparison.currents)
    phased = any(placed.curve.phase is not None for placed in curves)
    figure = style.new_figure(height=7.2 if phased else 4.5)
    panels = figure.subplots(2 + 2 * phased, sharex=True, height_ratios=[2, 1] * (1 + phased))
    first_phase = None
    for index, placed in enumerate(curves):
        look, d = _look(placed, index), placed.difference
        magnitude = from_db(placed.level_db - curves[0].top_db)
        panels[0].plot(*_line(placed, placed.x, magnitude), **look)
        if d:
            panels[1].plot(*_line(placed, d.x, 100 * d.amplitude), **look)
        if placed.curve.phase is not None:
            phase, first_phase = placed.phase_at(placed.x), first_phase or placed
            # Whole turns are arbitrary: start each curve on the first one's turn.
            start = np.array([max(placed.x[0], first_phase.x[0])])
            turns = np.round((first_phase.phase_at(start) - placed.phase_at(start)) / math.tau)
            panels[2].plot(*_line(placed, placed.x, np.degrees(phase) + 360 * turns), **look)
            if d:
                apart = np.where(d.strong, np.degrees(d.phase), np.nan)
                panels[3].plot(*_line(placed, d.x, apart), **look)
    names = (
        "Magnitude over the\nfirst curve's peak",
        "Difference\n(% of peak)",
        "Phase (°)",
        "Difference (°)",
    )
    for axes, name in zip(panels, names, strict=False):
        axes.set_ylabel(name)
    for axes in panels[1::2]:
        axes.axhline(0, color=style.GREY, linewidth=0.7)
    panels[0].set_ylim(bottom=0)
    unit = "m" if comparison.position_unit == "m" else "λ"
    panels[-1].set_xlabel(f"Distance from the {comparison.position_origin} ({unit})")
    _finish(figure, comparison, comparison.currents, panels, len(curves))
    return figure


def comparison_figure(comparison: Comparison, axes: Axes | None) -> Figure:
    """The figure of the patterns or else the currents, or their levels on the user's own axes."""
    if axes is None:
        with style.figure_style():
            return (_pattern_figure if comparison.patterns else _current_figure)(comparison)
    curves = _chosen(comparison.patterns or comparison.currents)
    low, high = _levels(curves)
    centre = round(curves[0].curve.peak_x / math.pi) * math.pi if comparison.patterns else None
    in_degrees = comparison.patterns and axes.name != "polar"
    for index, placed in enumerate(curves):
        x, level = _line(placed, placed.x, np.maximum(placed.level_db, low), centre)
        axes.plot(np.degrees(x) if in_degrees else x, level, **_look(placed, index))
    if axes.name != "polar":
        place = "Angle (°)" if in_degrees else f"Position ({comparison.position_unit})"
        axes.set(xlabel=place, ylabel="Level (dB)")
    axes.set_ylim(low, high + 2)
    axes.legend()
    return cast(Figure, axes.get_figure(root=True))


def save_comparison_figures(comparison: Comparison, folder: Path) -> None:
    """Write compared-patterns and compared-currents, where there are any."""
    with style.figure_style():
        if comparison.patterns:
            style.save_figure(_pattern_figure(comparison), folder / "compared-patterns")
        if comparison.currents:
            style.save_figure(_current_figure(comparison), folder / "compared-currents")
