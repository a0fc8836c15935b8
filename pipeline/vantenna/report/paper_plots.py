"""Single panels, one journal column wide, with several resistors or experiments overlaid."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vantenna.core.parameter import ALPHA, ZC
from vantenna.core.result import Estimate, FitResult
from vantenna.core.text import shortened
from vantenna.core.units import significant
from vantenna.report import batch, describe, marks, style, sweep
from vantenna.report.quantities import REFLECTION, resistors, usable
from vantenna.report.sweep_plot import frequency_unit, numbers

#: Each figure against frequency, by the quantity: the stem of its files and its axis's label.
_AGAINST_FREQUENCY = {
    ALPHA: ("alpha-vs-frequency", "Attenuation α (dB/λ)"),
    ZC: ("zc-vs-frequency", "Re Z_C (Ω)"),
    REFLECTION: ("reflection-vs-frequency", "Reflection |Γ|"),
}
_MARKERS = "os^Dv"
#: A line with more points than this has a marker on only some of them.
_MOST_MARKERS = 25
_LONGEST_LABEL = 28
#: In inches: the figure without its legend, and each line of that.
_HEIGHT = 2.6
_LEGEND_LINE = 0.16


@dataclass(frozen=True)
class _Line:
    label: str
    series: sweep.Series
    estimates: Sequence[Estimate]


def _lines(sweeps: Sequence[sweep.Series], name: str) -> Iterator[_Line]:
    """A line for each sweep, and for |Γ| for each resistor. The resistor names it if it can."""
    loads = [batch.resistor_text(series[0]) for series in sweeps]
    by_resistor = len(set(loads)) == len(loads) and "–" not in loads
    for series, title in zip(sweeps, batch.unit_titles(sweeps), strict=True):
        named = [] if by_resistor else [shortened(title, _LONGEST_LABEL)]
        if name == REFLECTION:
            curves = [(c.load, c.estimates) for c in sweep.reflection_curves(series) if c.measured]
        else:
            ohms = {batch.resistor_text(fit) for fit in series}
            load = f"{ohms.pop()} Ω" if len(ohms) == 1 and resistors(*series) else ""
            curves = [(load, sweep.usable_estimates(series, name))]
        for load, estimates in curves:
            if any(estimate.value is not None for estimate in estimates):
                label = ", ".join([*named, f"R = {load}"] if load else named) or title
                yield _Line(label, series, estimates)


def _panel(entries: int) -> tuple[Figure, Axes]:
    figure = style.new_figure(style.COLUMN_WIDTH, _HEIGHT + _LEGEND_LINE * math.ceil(entries / 2))
    return figure, figure.add_subplot()


def _finish(figure: Figure, axes: Axes, fits: Sequence[FitResult]) -> Figure:
    simulated = describe.simulated_label(sweep.all_data(fits))
    axes.set_title(simulated.capitalize(), loc="left", size=7.5, color=style.GREY)
    marks.draw_legend(figure, [axes])
    return figure


def _against_frequency(lines: Sequence[_Line], name: str, label: str) -> Figure:
    figure, axes = _panel(len(lines))
    fits = [fit for line in lines for fit in line.series]
    unit, hertz = frequency_unit(fits)
    for line, colour, marker in zip(lines, cycle(style.COLOURS), cycle(_MARKERS)):
        x = np.array([fit.frequency_hz for fit in line.series]) / hertz
        value, low, high = numbers(line.estimates)
        # A point between two gaps has no line or band, so it needs its marker and a bar.
        beside = np.pad(np.isfinite(value), 1)
        alone = beside[1:-1] & ~beside[:-2] & ~beside[2:]
        marked = alone | (np.arange(len(x)) % math.ceil(len(x) / _MOST_MARKERS) == 0)
        text = style.plain(line.label)
        axes.plot(x, value, color=colour, marker=marker, markevery=list(marked), lw=1, label=text)
        axes.fill_between(x, low, high, color=colour, alpha=0.18, linewidth=0)
        axes.vlines(x[alone], low[alone], high[alone], color=colour, alpha=0.4)
    axes.set(xlabel=f"Frequency ({unit})", ylabel=marks.typeset(label))
    if name == REFLECTION:
        axes.set_ylim(bottom=0)
    return _finish(figure, axes, fits)


def _against_resistor(fits: Sequence[FitResult]) -> Figure:
    """A point for each resistor. Those of a joint fit share one Z_C, and are joined by its band."""
    figure, axes = _panel(4)
    for fit in fits:
        ohms = np.sort([load.real for load in resistors(fit) if load])
        value, low, high = numbers([fit.parameters[ZC]] * len(ohms))
        joint = len(ohms) > 1
        colour, marker = (style.BLUE, "o") if joint else (style.VERMILION, "s")
        label = "Joint fit, one value" if joint else "Fitted alone"
        axes.plot(ohms, value, color=colour, marker=marker, markersize=4, lw=1, label=label)
        axes.vlines(ohms, low, high, color=colour, linewidth=0.9)
        axes.fill_between(ohms, low, high, color=colour, alpha=0.18, linewidth=0)
    axes.margins(0.1, 0.6)
    ends = np.array(axes.set_xlim(axes.get_xlim()))
    axes.set_ylim(axes.get_ylim())
    marks.draw_plain(axes, ends, 2 * ends, marks.typeset("Z_C = 2R"))
    where = sweep.band_text(fits[:1])
    axes.set(xlabel="Resistor in each arm, R (Ω)", ylabel=marks.typeset(f"Re Z_C at {where} (Ω)"))
    return _finish(figure, axes, fits)


def _with_several_resistors(experiments: Sequence[sweep.Series]) -> list[FitResult]:
    """One antenna's fits at the frequency that has the most resistors, nearest mid-band."""
    groups: dict[tuple[float, float], list[FitResult]] = {}
    for fit in (fit for series in experiments for fit in series):
        if usable(fit, ZC) and any(resistors(fit)):
            key = fit.frequency_hz, significant(fit.antenna.arm_length, 3)
            groups.setdefault(key, []).append(fit)
    counts = {key: len(set(resistors(*fits)) - {0}) for key, fits in groups.items()}
    most = max(counts.values(), default=0)
    richest = sorted(key for key, count in counts.items() if count == most)
    return groups[richest[len(richest) // 2]] if most > 1 else []


def paper_figures(experiments: Sequence[sweep.Series]) -> Iterator[tuple[str, str, Figure]]:
    """Each figure that these fits have values for: the stem of its files, what it shows, and it."""
    sweeps = [series for series in experiments if len(series) > 1]
    for name, (stem, label) in _AGAINST_FREQUENCY.items():
        if lines := list(_lines(sweeps, name)):
            yield stem, f"{label} against frequency", _against_frequency(lines, name, label)
    if fits := _with_several_resistors(experiments):
        yield "zc-vs-resistor", "Re Z_C (Ω) against the resistor", _against_resistor(fits)
