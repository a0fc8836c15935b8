"""The look that all figures share. Create, draw and save a figure inside `figure_style()`."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from vantenna.core.text import one_line

# Okabe and Ito's palette, which stays distinct under every common colour blindness.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
INK = "#1A1A1A"
GREY = "#6E6E6E"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK)

#: A journal page's text width, in inches.
PAGE_WIDTH = 7.0

_RC: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "figure.titlesize": 10,
    "legend.fontsize": 8.5,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "legend.frameon": False,
    "axes.prop_cycle": f"cycler('color', {list(COLOURS)})",
    "axes.linewidth": 0.7,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#DADADA",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "lines.markersize": 3,
    "savefig.dpi": 200,
    # Publishers refuse the Type 3 fonts that matplotlib embeds by default.
    "pdf.fonttype": 42,
}


@contextmanager
def figure_style() -> Iterator[None]:
    """Our style, whatever the user's matplotlibrc says; theirs is restored afterwards."""
    with matplotlib.style.context(["default", _RC]), warnings.catch_warnings():
        # A label in a script that the font lacks is drawn as boxes, which says enough.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        warnings.filterwarnings("ignore", message="Matplotlib currently does not support")
        yield


def new_figure(width: float = PAGE_WIDTH, height: float = 4.5, *, layout: bool = True) -> Figure:
    """A figure of that many inches that needs no display; constrained layout unless told not."""
    figure = Figure(figsize=(width, height), layout="constrained" if layout else None)
    FigureCanvasAgg(figure)
    return figure


def plain(text: str) -> str:
    """Users' text, such that a title or legend shows it as written."""
    escaped = one_line(text).replace("$", r"\$")
    # A legend leaves out labels that start with an underscore.
    return "\u200b" + escaped if escaped.startswith("_") else escaped


def polar_axes(
    figure: Figure,
    place: Any = 111,
    *,
    low: float = -40.0,
    high: float = 0.0,
    unit: str = "dB",
    signed: bool = True,
) -> PolarAxes:
    """Polar axes with 0° at the top and angles clockwise, from `low` at the centre to `high`.

    `place` is a subplot position or a gridspec cell. Angles are labelled −180° to 180° if
    `signed`, or else 0° to 360°. Values below `low` vanish: raise them to it, and mark them.
    """
    axes = cast(PolarAxes, figure.add_subplot(place, projection="polar"))
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    spokes = range(0, 360, 30)
    names = [angle - 360 if signed and angle > 180 else angle for angle in spokes]
    axes.set_xticks(np.radians(spokes), [f"{name}°".replace("-", "−") for name in names])
    axes.tick_params(axis="x", pad=3)
    steps = MaxNLocator(nbins=6, steps=[1, 2, 5, 10]).tick_values(low, high)
    rings = [ring for ring in steps if low < ring < high or math.isclose(ring, high)]
    labels = [f"{ring + 0:g}".replace("-", "−") for ring in rings]
    labels[-1] = f"{labels[-1]} {unit}".strip()
    axes.set_ylim(low, high)
    axes.set_yticks(rings, labels, color=GREY, fontsize=7.5, ha="center", va="center")
    _turn_ring_labels(axes, 165)
    return axes


def _turn_ring_labels(axes: PolarAxes, degrees: float) -> None:
    axes.set_rlabel_position(degrees)
    # The outermost label ends at its ring, clear of the frame.
    axes.get_yticklabels()[-1].set(ha="right", va="center" if degrees < 90 else "bottom")


def clear_ring_labels(axes: PolarAxes) -> None:
    """Once the curves are drawn, turn the rings' labels clear of them, or drop one that is not."""
    low, high = axes.get_ylim()
    drawn = [np.empty((0, 2)), *(line.get_xydata() for line in axes.lines)]
    theta, radius = np.concatenate(drawn).T
    points = ((radius - low) / (high - low) * np.exp(1j * theta))[:: len(theta) // 5000 + 1]
    rings = (axes.get_yticks() - low) / (high - low)

    def crossed(degrees: int) -> list[bool]:
        # Angles run clockwise from the top, so the real part is up and the imaginary across.
        centres = rings * np.exp(1j * math.radians(degrees))
        centres[-1] -= 0.1j
        apart = points[:, np.newaxis] - centres
        return ((np.abs(apart.real) < 0.05) & (np.abs(apart.imag) < 0.11)).any(axis=0).tolist()

    # Steep enough that neighbouring labels do not run together.
    best = min([*range(44, 57, 2), *range(42, 13, -2)], key=lambda degrees: sum(crossed(degrees)))
    _turn_ring_labels(axes, best)
    hidden = [*crossed(best)[:-1], False]
    if hidden.count(False) >= 2:
        for label, hide in zip(axes.get_yticklabels(), hidden, strict=True):
            label.set_visible(not hide)


def legend_below(figure: Figure, *axes: Axes, columns: int = 3) -> None:
    """One legend under a constrained-layout figure, with each label once."""
    entries: dict[str, Any] = {}
    for one in axes:
        for handle, label in zip(*one.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)


def save_figure(figure: Figure, stem: Path) -> tuple[Path, Path]:
    """Write `stem`.png and `stem`.pdf, and return the two. The same figure gives the same bytes."""
    png, pdf = (stem.with_name(f"{stem.name}.{suffix}") for suffix in ("png", "pdf"))
    with figure_style():
        figure.savefig(png, metadata={"Software": "vantenna"})
        # The layout is settled by now, and working it out again would double the time.
        figure.set_layout_engine(None)
        figure.savefig(pdf, metadata={"Creator": "vantenna", "CreationDate": None})
    return png, pdf
