"""The look that all figures share. Create, draw and save a figure inside `figure_style()`."""

import io
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from vantenna.core.text import one_line
from vantenna.report.digits import minus
from vantenna.report.fonts import choose_font
from vantenna.report.recording import recorded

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

#: A journal page's text width, and that of one of its two columns, in inches.
PAGE_WIDTH = 7.0
COLUMN_WIDTH = 3.5

_RING = "ring"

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
    # At this resolution, fitting letters to the pixels only takes time.
    "text.hinting": "no_hinting",
    # Publishers refuse the Type 3 fonts that matplotlib embeds by default.
    "pdf.fonttype": 42,
    "svg.hashsalt": "vantenna",
}


@contextmanager
def figure_style() -> Iterator[None]:
    """Our style, whatever the user's matplotlibrc says; theirs is restored afterwards."""
    with matplotlib.style.context(["default", _RC]), warnings.catch_warnings():
        # `choose_font` says this once and plainly.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        warnings.filterwarnings("ignore", message="Matplotlib currently does not support")
        yield


def _choose_fonts(figure: Figure) -> None:
    for text in figure.findobj(Text):
        choose_font(text)


class _Figure(Figure):
    """Saved in our style wherever it is saved from, and shown by a notebook without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with figure_style():
            _choose_fonts(self)
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png", dpi=120)
        return picture.getvalue()


def new_figure(width: float = PAGE_WIDTH, height: float = 4.5, *, layout: bool = True) -> Figure:
    """A figure of that many inches that needs no display; constrained layout unless told not."""
    figure = _Figure(figsize=(width, height), layout="constrained" if layout else None)
    FigureCanvasAgg(figure)
    return figure


def plain(text: str) -> str:
    """Users' text, such that a title or legend shows it as written."""
    escaped = one_line(text).replace("$", r"\$")
    # A legend leaves out labels that start with an underscore.
    return "\u200b" + escaped if escaped.startswith("_") else escaped


def set_polar(
    axes: PolarAxes,
    *,
    low: float = -40.0,
    high: float = 0.0,
    unit: str = "dB",
    signed: bool = True,
    rings: Mapping[float, float] | None = None,
) -> None:
    """0° at the top and angles clockwise, with a radius from `low` at the centre to `high`.

    Angles are labelled −180° to 180° if `signed`, or else 0° to 360°. `rings` gives the label at
    each radius, if not the radius itself. Values below `low` vanish: raise them to it.
    """
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    spokes = range(0, 360, 30)
    names = [angle - 360 if signed and angle > 180 else angle for angle in spokes]
    axes.set_xticks(np.radians(spokes), [minus(f"{name}°") for name in names])
    axes.tick_params(axis="x", pad=5)
    if rings is None:
        steps = MaxNLocator(nbins=6, steps=[1, 2, 5, 10]).tick_values(low, high)
        rings = {ring: ring for ring in steps if low < ring < high or math.isclose(ring, high)}
    axes.set_ylim(low, high)
    axes.set_yticks(list(rings), [])
    style: dict[str, Any] = {"color": GREY, "size": 7.5, "ha": "center", "va": "center"}
    style |= {"bbox": {"fc": "white", "lw": 0, "pad": 0.6}, "gid": _RING, "zorder": 1.9}
    for radius, value in rings.items():
        label = axes.text(math.radians(45), radius, minus(f"{value + 0:g}"), **style)
    # The outermost has the unit, and may lie over the frame.
    label.set(text=f"{label.get_text()} {unit}".strip(), zorder=2.6)


def clear_ring_labels(axes: PolarAxes) -> None:
    """Once the curves are drawn, turn the rings' labels clear of them, or drop one that is not."""
    low, high = axes.get_ylim()
    drawn = [np.empty((0, 2)), *(line.get_xydata() for line in axes.lines)]
    theta, radius = np.concatenate(drawn).T
    points = ((radius - low) / (high - low) * np.exp(1j * theta))[:: len(theta) // 5000 + 1]
    labels = [text for text in axes.texts if text.get_gid() == _RING]
    rings = np.array([(text.get_position()[1] - low) / (high - low) for text in labels])

    def crossed(degrees: int) -> list[bool]:
        # Angles run clockwise from the top, so the real part is up and the imaginary across.
        apart = points[:, np.newaxis] - rings * np.exp(1j * math.radians(degrees))
        return ((np.abs(apart.real) < 0.05) & (np.abs(apart.imag) < 0.11)).any(axis=0).tolist()

    # Between the spokes' own labels, and steep enough that neighbours do not run together.
    tried = [sign * angle for angle in (45, 42, 48, 15, 18, 135, 165) for sign in (1, -1)]
    # The outermost label is never dropped, so it comes first.
    best = min(tried, key=lambda degrees: ((hit := crossed(degrees))[-1], sum(hit)))
    hidden = [*crossed(best)[:-1], False]
    for label, hide in zip(labels, hidden, strict=True):
        label.set(x=math.radians(best), visible=not hide or hidden.count(False) < 2)


def legend_entries(panels: Iterable[Axes]) -> tuple[list[Any], list[str]]:
    """The handles and labels of several panels, with each label once."""
    entries: dict[str, Any] = {}
    for axes in panels:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    return list(entries.values()), list(entries)


def legend_below(figure: Figure, *axes: Axes, columns: int = 3) -> None:
    """One legend under a constrained-layout figure."""
    figure.legend(*legend_entries(axes), loc="outside lower center", ncols=columns)


def save_figure(figure: Figure, stem: Path) -> tuple[Path, ...]:
    """Write `stem`.png, .pdf and .svg, and return them. The same figure gives the same bytes."""
    png, pdf, svg = (stem.with_name(f"{stem.name}.{suffix}") for suffix in ("png", "pdf", "svg"))
    with figure_style():
        _choose_fonts(figure)
        figure = recorded(figure)
        # The usual compression takes twice as long, for a file no smaller.
        figure.savefig(png, metadata={"Software": "vantenna"}, pil_kwargs={"compress_level": 3})
        # The layout is settled by now, and working it out again would double the time.
        figure.set_layout_engine(None)
        figure.savefig(pdf, metadata={"Creator": "vantenna", "CreationDate": None})
        figure.savefig(svg, metadata={"Creator": "vantenna", "Date": None})
    return png, pdf, svg
