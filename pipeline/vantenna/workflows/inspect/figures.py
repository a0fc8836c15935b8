"""A plot of what `vantenna inspect` read."""

from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vantenna.core.arrays import Floats
from vantenna.core.measurement import Measurement, Reflection
from vantenna.core.reading import Reading
from vantenna.core.text import shortened
from vantenna.core.units import format_frequency
from vantenna.corrections.gate import gate_mark
from vantenna.report import style
from vantenna.report.digits import number_text
from vantenna.workflows.inspect.s11 import S11View
from vantenna.workflows.inspect.s11_figure import draw_s11, s11_height

#: How far below the highest peak the plot reaches, at most.
_DEPTH_DB = 50
#: A scan with fewer readings is drawn with markers; by eye.
_FEW_READINGS = 80
#: A step of this many times the median step is a hole in the scan; by eye.
_HOLE_STEPS = 5


def save_inspection_plot(
    readings: Sequence[Reading], path: Path, view: S11View | None = None
) -> None:
    """Patterns in polar and rectangular form, currents along the arm, and S11, as read."""
    labels = {
        cut.measurement: _label(one, cut.measurement, len(readings) > 1)
        for one in readings
        for cut in (*one.cuts, *one.s11_beside)
    }
    sweeps = [m for m in labels if isinstance(m, Reflection)]
    heights = {kind: size for kind, (_, size) in _PANELS.items()} | {"s11": s11_height(sweeps)}
    heights = {kind: size for kind, size in heights.items() if any(m.kind == kind for m in labels)}
    most, ratios = len(style.COLOURS), list(heights.values())
    with style.figure_style():
        figure = style.new_figure(9.0, sum(ratios))
        panels = figure.subfigures(len(ratios), height_ratios=ratios, squeeze=False)[:, 0]
        for panel, kind in zip(panels, heights, strict=True):
            found = [m for m in labels if m.kind == kind]
            if len(found) > most:
                name = "sweep" if kind == "s11" else kind
                panel.suptitle(f"{most} of {len(found)} {name}s; choose with --cut or --frequency")
                found = [found[round(i)] for i in np.linspace(0, len(found) - 1, most)]
            if kind == "s11":
                draw_s11(panel, {m: labels[m] for m in sweeps if m in found}, view or S11View())
                continue
            levels = _PANELS[kind][0](panel, found)
            for line, m in zip(levels.lines, found, strict=True):
                line.set_label(style.plain(labels[m]))
            style.legend_below(panel, levels, columns=2)
        figure.savefig(path, bbox_inches="tight")


def _label(reading: Reading, measurement: Measurement, with_file: bool) -> str:
    hertz = None if isinstance(measurement, Reflection) else measurement.frequency
    frequency = format_frequency(hertz) if hertz else ""
    parts = [measurement.label, frequency]
    if with_file or not measurement.label:
        parts.insert(0, PurePath(reading.source).name)
    remarks = filter(None, ("simulated" * measurement.simulated, gate_mark(measurement)))
    return shortened(", ".join(filter(None, parts)), 52) + "".join(f" ({one})" for one in remarks)


def _range(measurements: Sequence[Measurement]) -> tuple[float, float]:
    levels = np.concatenate([measurement.level_db for measurement in measurements])
    levels = levels[np.isfinite(levels)]
    if not levels.size:
        return -10.0, 0.0
    high = 5 * np.ceil(levels.max() / 5)
    return min(max(5 * np.floor(levels.min() / 5), high - _DEPTH_DB), high - 10), high


def _style(places: Floats) -> dict[str, Any]:
    """A line would hide a scan's holes and scribble over its repeats, so those get only dots."""
    steps = np.diff(places)
    even = steps.size > 0 and steps.min() > 0 and steps.max() < _HOLE_STEPS * np.median(steps)
    marked = places.size < _FEW_READINGS or not even
    return {"linestyle": "-" if even else "", "marker": "." if marked else "", "linewidth": 1.0}


def _draw_levels(axes: Axes, found: Sequence[Measurement], low: float) -> None:
    polar = axes.name == "polar"
    for m in found:
        order = np.argsort(m.x, kind="stable")
        x = m.x[order] if polar else m.axis.shown(m.x[order])
        axes.plot(x, np.maximum(m.level_db[order], low), **_style(x))
    if not polar:
        axes.set_ylabel("Level (dB)")
        if any(m.level_db.min() < low for m in found):
            axes.set_title(f"Levels below {number_text(low, 'g')} dB are drawn at that level")


def _draw_patterns(panel: Figure, patterns: Sequence[Any]) -> Axes:
    low, high = _range(patterns)
    places = panel.add_gridspec(1, 2, width_ratios=(1, 1.3))
    signed = any(pattern.angle.min() < -0.02 for pattern in patterns)
    polar: Any = panel.add_subplot(places[0], projection="polar")
    style.set_polar(polar, low=low, high=high, signed=signed)
    flat = panel.add_subplot(places[1], xlabel="Angle (°)", ylim=(low, high + 1))
    _draw_levels(polar, patterns, low)
    _draw_levels(flat, patterns, low)
    style.clear_ring_labels(polar)
    return flat


def _draw_currents(panel: Figure, currents: Sequence[Any]) -> Axes:
    units = sorted({f"{current.axis.unit} from the {current.origin}" for current in currents})
    phased = any(current.phase is not None for current in currents)
    named = {"xlabel": f"Position ({' or '.join(units)})"}
    panels = panel.subplots(1, 1 + phased, squeeze=False, subplot_kw=named)[0]
    _draw_levels(panels[0], currents, _range(currents)[0])
    for current, colour in zip(currents, style.COLOURS, strict=False):
        if current.phase is not None:
            panels[1].plot(current.position, np.degrees(current.phase), ".", color=colour)
            panels[1].set_ylabel("Phase (°)")
    return panels[0]


#: How each kind is drawn, which gives back the axes of its levels; and its height in inches.
_PANELS = {"pattern": (_draw_patterns, 4.4), "current": (_draw_currents, 3.4)}
