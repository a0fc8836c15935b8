"""A time gate: the level against delay and angle, and the pattern before and after."""

import numpy as np
from matplotlib.figure import Figure

from vantenna.core.measurement import Measurement, Pattern
from vantenna.core.units import format_frequency
from vantenna.report import style

#: How far below their peaks the map and the patterns reach, in dB.
_MAP_DEPTH, _PATTERN_DEPTH = 50, 40


def gate_figure(pattern: Measurement) -> Figure | None:
    """The figure of a gated pattern; None for any other, and for one read from an export."""
    gate = pattern.correction("gate")
    if not (isinstance(pattern, Pattern) and gate and gate.delay_map):
        return None
    picture, ends = gate.delay_map, [float(gate.details[key]) for key in ("start_ns", "stop_ns")]
    with style.figure_style():
        figure = style.new_figure(height=5.6)
        above, below = figure.subplots(2, height_ratios=(1.15, 1))
        delay, angle = picture.delay * 1e9, np.degrees(picture.angle)
        mesh = above.pcolormesh(
            delay, angle, picture.level_db, vmin=-_MAP_DEPTH, vmax=0, cmap="Blues", rasterized=True
        )
        figure.colorbar(mesh, ax=above, label="Level below the peak (dB)", pad=0.02)
        for end in ends:
            above.axvline(end, color=style.VERMILION, linestyle="--", label="Ends of the gate")
        above.grid(False)
        above.set(xlabel="Delay (ns)", ylabel="Angle (°)", title="The whole sweep, before the gate")

        order = np.argsort(pattern.angle, kind="stable")
        after = pattern.level_db[order]
        before = after if gate.before_db is None else gate.before_db[order]
        top = max(after.max(), before.max())
        low = after.max() - _PATTERN_DEPTH
        angle = np.degrees(pattern.angle[order])
        below.plot(angle, np.maximum(before, low), color=style.GREY, linewidth=0.7, label="Before")
        below.plot(angle, np.maximum(after, low), color=style.BLUE, label="After")
        edge = ", near the band's edge" if gate.details.get("edge") else ""
        below.set(
            xlabel="Angle (°)",
            ylabel=f"Level ({'dBi' if pattern.correction('gain') else 'dB'})",
            ylim=(low, top + 2),
            title=f"The pattern at {format_frequency(pattern.frequency or 0.0)}{edge}",
        )
        below.margins(x=0)
        figure.suptitle("Time gate" + " (simulated data)" * pattern.simulated)
        style.legend_below(figure, above, below)
    return figure
