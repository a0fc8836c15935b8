"""A plot of what `vantenna inspect` read."""

from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import Any, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vantenna.core.measurement import Current, Measurement, Pattern
from vantenna.core.reading import Reading
from vantenna.core.text import shortened
from vantenna.core.units import format_frequency
from vantenna.report.style import (
    COLOURS,
    clear_ring_labels,
    figure_style,
    legend_below,
    new_figure,
    plain,
    polar_axes,
)

M = TypeVar("M", Pattern, Current)

#: How far below the highest peak the plot reaches, at most.
_DEPTH_DB = 50


def save_inspection_plot(readings: Sequence[Reading], path: Path) -> None:
    """Patterns in polar and rectangular form, and currents along the arm, as they were read."""
    named = [
        (_label(reading, m, len(readings) > 1), m)
        for reading in readings
        for m in reading.measurements
    ]
    patterns = [(label, m) for label, m in named if isinstance(m, Pattern)]
    currents = [(label, m) for label, m in named if isinstance(m, Current)]
    with figure_style():
        figure = new_figure(9.0, 4.4 * bool(patterns) + 3.4 * bool(currents))
        heights = [height for height, kind in ((4.4, patterns), (3.4, currents)) if kind]
        panels = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        if patterns:
            _draw_patterns(panels[0], _some(panels[0], patterns, "pattern"))
        if currents:
            _draw_currents(panels[-1], _some(panels[-1], currents, "current"))
        figure.savefig(path, bbox_inches="tight")


def _label(reading: Reading, measurement: Measurement, with_file: bool) -> str:
    frequency = format_frequency(measurement.frequency) if measurement.frequency else ""
    parts = [measurement.label, frequency]
    if with_file or not measurement.label:
        parts.insert(0, PurePath(reading.source).name)
    return shortened(", ".join(filter(None, parts)), 52) + " (simulated)" * measurement.simulated


def _some(panel: Figure, named: list[tuple[str, M]], kind: str) -> list[tuple[str, M]]:
    """As many as there are colours, evenly spread."""
    if len(named) <= len(COLOURS):
        return named
    panel.suptitle(f"{len(COLOURS)} of {len(named)} {kind}s; choose with --cut or --frequency")
    return [named[round(place)] for place in np.linspace(0, len(named) - 1, len(COLOURS))]


def _range(measurements: Sequence[Measurement]) -> tuple[float, float]:
    levels = np.concatenate([measurement.level_db for measurement in measurements])
    levels = levels[np.isfinite(levels)]
    if not levels.size:
        return -10.0, 0.0
    high = 5 * np.ceil(levels.max() / 5)
    return min(max(5 * np.floor(levels.min() / 5), high - _DEPTH_DB), high - 10), high


def _style(positions: np.ndarray) -> dict[str, Any]:
    """A line would hide a scan's holes and scribble over its repeats, so those get only dots."""
    steps = np.diff(positions)
    even = steps.size > 0 and steps.min() > 0 and steps.max() < 5 * np.median(steps)
    marked = positions.size < 80 or not even
    return {"linestyle": "-" if even else "", "marker": "." if marked else "", "linewidth": 1.0}


def _draw_patterns(panel: Figure, named: list[tuple[str, Pattern]]) -> None:
    low, high = _range([pattern for _, pattern in named])
    places = panel.add_gridspec(1, 2, width_ratios=(1, 1.3))
    signed = any(pattern.angle.min() < -0.02 for _, pattern in named)
    polar = polar_axes(panel, places[0], low=low, high=high, signed=signed)
    flat = panel.add_subplot(
        places[1], xlabel="Angle (°)", ylabel="Level (dB)", ylim=(low, high + 1)
    )
    for label, pattern in named:
        order = np.argsort(pattern.angle, kind="stable")
        angle, level = pattern.angle[order], np.maximum(pattern.level_db[order], low)
        polar.plot(angle, level, **_style(angle))
        flat.plot(np.degrees(angle), level, label=plain(label), **_style(angle))
    if any(pattern.level_db.min() < low for _, pattern in named):
        flat.set_title(f"Levels below {low:g} dB are drawn at that level".replace("-", "−"))
    clear_ring_labels(polar)
    legend_below(panel, flat, columns=2)


def _draw_currents(panel: Figure, named: list[tuple[str, Current]]) -> None:
    low, _ = _range([current for _, current in named])
    phased = any(current.phase is not None for _, current in named)
    axes: list[Axes] = list(panel.subplots(1, 1 + phased, squeeze=False)[0])
    units = sorted(
        {f"{'m' if c.position_unit == 'm' else 'λ'} from the {c.origin}" for _, c in named}
    )
    for one, quantity in zip(axes, ("Level (dB)", "Phase (°)"), strict=False):
        one.set(xlabel=f"Position ({' or '.join(units)})", ylabel=quantity)
    for (label, current), colour in zip(named, COLOURS, strict=False):
        order = np.argsort(current.position, kind="stable")
        position, level = current.position[order], np.maximum(current.level_db[order], low)
        axes[0].plot(position, level, color=colour, label=plain(label), **_style(position))
        if current.phase is not None:
            axes[1].plot(position, np.degrees(current.phase[order]), ".", color=colour)
    legend_below(panel, axes[0], columns=2)
