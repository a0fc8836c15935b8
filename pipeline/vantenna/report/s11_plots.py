"""Drawing a sweep of S11. Each function draws on given axes from plain arrays.

Call `set_smith` or `mark_arm` once for the axes, and a `draw_` function once for each sweep or
fitted curve. `line` is passed on to matplotlib: a label, a colour, markers.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter, NullFormatter

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.reflection_figures import against_distance, impedance, swr
from vantenna.report import style

_MEGAHERTZ = 1e6
_SWR_TICKS = (1, 1.2, 1.5, 2, 3, 5, 10, 20)
#: How far below the strongest reflection the plot against distance reaches, in dB.
_DEPTH_DB = 50


def _against_frequency(axes: Axes, hertz: Floats, values: Floats, **line: Any) -> Any:
    order = np.argsort(hertz, kind="stable")
    axes.set_xlabel("Frequency (MHz)")
    line = {"marker": "." if hertz.size == 1 else "", **line}
    return axes.plot(hertz[order] / _MEGAHERTZ, values[order], **line)[0]


def draw_swr(axes: Axes, hertz: Floats, level_db: Floats, **line: Any) -> None:
    """The SWR for |S11| in dB, against frequency in Hz. Above 20 it runs off the top."""
    _against_frequency(axes, hertz, np.minimum(swr(level_db), 10 * _SWR_TICKS[-1]), **line)
    highest = max(np.max(drawn.get_ydata()) for drawn in axes.lines)
    top = next((tick for tick in _SWR_TICKS[3:] if tick >= highest), _SWR_TICKS[-1])
    axes.set(yscale="log", yticks=_SWR_TICKS, ylabel="SWR")
    axes.set_ylim(1, top)
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.yaxis.set_minor_formatter(NullFormatter())


def mark_swr_limit(axes: Axes, limit: float, bands: list[tuple[float, float]]) -> None:
    """A line at an SWR, and shading over the bands (in Hz) that keep under it."""
    axes.axhline(limit, color=style.GREY, linestyle="--", linewidth=0.8)
    for low, high in bands:
        axes.axvspan(
            low / _MEGAHERTZ, high / _MEGAHERTZ, color=style.GREEN, alpha=0.12, linewidth=0
        )


def draw_impedance(
    axes: Axes, hertz: Floats, s11: Complexes, reference_ohm: float, **line: Any
) -> None:
    """Resistance as a solid line and reactance as a dashed one, against frequency in Hz."""
    ohms = impedance(s11, reference_ohm)
    solid = _against_frequency(axes, hertz, ohms.real, **line)
    dashed = line | {"color": solid.get_color(), "linestyle": "--", "label": None}
    _against_frequency(axes, hertz, ohms.imag, **dashed)
    axes.set_ylabel("R, solid, and X, dashed (Ω)")


def set_smith(axes: Axes, reference_ohm: float) -> None:
    """Make the axes a Smith chart whose centre is this resistance."""
    from skrf.plotting import smith

    smith(ax=axes, draw_labels=True)
    for circle in axes.patches:
        circle.set(edgecolor="#BBBBBB", linewidth=0.5)
    for rule in axes.lines:
        rule.set(color="#BBBBBB", linewidth=0.5)
    for label in axes.texts:
        label.set(color=style.GREY, size=6.5)
    axes.set_title(f"Smith chart, in units of {reference_ohm:g} Ω")


def draw_smith(axes: Axes, hertz: Floats, s11: Complexes, **line: Any) -> None:
    """The locus of S11 on a Smith chart, with a dot at its lowest frequency."""
    locus = s11[np.argsort(hertz, kind="stable")]
    axes.plot(locus.real, locus.imag, **{"marker": "o", "markevery": [0], "markersize": 5, **line})


def draw_distance(
    axes: Axes, hertz: Floats, s11: Complexes, *, origin: float = 0.0, **line: Any
) -> None:
    """The reflection in dB against distance, in metres beyond `origin` at the speed of light."""
    distance, level_db = against_distance(hertz, s11)
    axes.plot(distance - origin, level_db, **line)
    strongest = max(np.max(drawn.get_ydata()) for drawn in axes.lines)
    top = 5 * np.ceil(strongest / 5) + 5 if np.isfinite(strongest) else 0.0
    axes.set(xlabel="Distance (m)", ylabel="Reflection (dB)", ylim=(top - _DEPTH_DB, top))


def mark_arm(axes: Axes, arm_length: float, end_length: float) -> None:
    """Mark the feed at zero, and the resistors and tips at their distances in metres."""
    tips = arm_length + end_length
    marks = [("feed", 0.0, "right"), ("resistors", arm_length, "right"), ("tips", tips, "left")]
    for name, metres, side in marks if end_length else marks[:2]:
        axes.vlines(metres, 0, 1, style.GREY, ":", transform=axes.get_xaxis_transform())
        place: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "ha": side, "va": "top"}
        axes.text(metres, 0.98, f" {name} ", color=style.GREY, size=8, **place)
    axes.set(xlabel="Distance along the arms (m)", xlim=(-0.5 * tips, 2.5 * tips))
