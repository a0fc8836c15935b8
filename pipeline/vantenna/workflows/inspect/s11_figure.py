"""The panels of S11 in the plot of `vantenna inspect`."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vantenna.core.measurement import Reflection
from vantenna.core.reflection_figures import (
    FEWEST_FOR_DISTANCE,
    against_distance,
    bands_under,
    first_echo,
    impedance,
    reflection_of,
)
from vantenna.core.units import SPEED_OF_LIGHT, format_length
from vantenna.report import s11_plots, style
from vantenna.workflows.inspect.s11 import S11View

#: With no sizes, the plot reaches twice as far as the last echo within this many dB of the peak.
_FAINTEST_DB = 25


def s11_height(sweeps: list[Reflection]) -> float:
    """In inches. Without a phase there is only the SWR."""
    return 7.0 if any(sweep.phase is not None for sweep in sweeps) else 3.4


def draw_s11(panel: Figure, labels: Mapping[Reflection, str], view: S11View) -> None:
    """SWR, impedance, a Smith chart and the reflection against distance, with a legend."""
    colours = dict(zip(labels, style.COLOURS, strict=False))
    phased = {sweep: colour for sweep, colour in colours.items() if sweep.phase is not None}
    axes = panel.subplots(2, 2).ravel() if phased else [panel.subplots()]
    for sweep, colour in colours.items():
        label = style.plain(labels[sweep])
        s11_plots.draw_swr(axes[0], sweep.x, sweep.level_db, color=colour, label=label)
    first, *others = colours
    bands = [] if others else bands_under(first.x, first.level_db, view.swr_limit)
    s11_plots.mark_swr_limit(axes[0], view.swr_limit, bands)
    references = " and ".join(dict.fromkeys(f"{sweep.reference_ohm:g} Ω" for sweep in colours))
    axes[0].set_title(f"Referred to {references}")
    style.legend_below(panel, axes[0], columns=2)
    if not phased:
        return
    centre = next(iter(phased)).reference_ohm
    s11_plots.set_smith(axes[1], centre)
    for sweep, colour in phased.items():
        s11, ohms = sweep.coefficient, sweep.reference_ohm
        s11_plots.draw_impedance(axes[2], sweep.x, s11, ohms, color=colour)
        on_chart = reflection_of(impedance(s11, ohms), centre)
        s11_plots.draw_smith(axes[1], sweep.x, on_chart, color=colour)
    wide = {s: c for s, c in phased.items() if np.unique(s.x).size >= FEWEST_FOR_DISTANCE}
    if wide:
        _draw_distances(axes[3], wide, view)
    else:
        axes[3].set_axis_off()
        axes[3].set_title(f"Reflection against distance needs {FEWEST_FOR_DISTANCE} frequencies")


def _draw_distances(axes: Axes, colours: Mapping[Reflection, str], view: S11View) -> None:
    """The first sweep places the feed, so that all are on one scale."""
    first = next(iter(colours))
    distance, level_db = against_distance(first.x, first.coefficient)
    feed = first_echo(distance, level_db)
    origin = feed if view.antenna else 0.0
    for sweep, colour in colours.items():
        s11_plots.draw_distance(axes, sweep.x, sweep.coefficient, origin=origin, color=colour)
    if view.antenna is None:
        last = distance[level_db >= level_db.max() - _FAINTEST_DB].max()
        axes.set_xlim(distance[0], min(distance[-1], 2 * last - distance[0]))
        axes.set_title(
            "From the analyser, at the speed of light.\ninspect --arm-length marks the resistors"
        )
        return
    arm, end = view.antenna.arm_length, view.antenna.end_length
    if end is None:
        end = SPEED_OF_LIGHT / (first.frequency or (first.x.min() + first.x.max()) / 2) / 4
    s11_plots.mark_arm(axes, arm, end)
    title = (
        f"The feed is taken at the first strong echo,\n{format_length(feed, 2)} from the analyser"
    )
    if feed + arm + end > distance[-1]:
        title = "The frequency step is too coarse to reach the tips"
    axes.set_title(title)
