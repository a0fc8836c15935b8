"""The units of a batch side by side: Δ, α and Z_C, with their intervals and any limits."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from vantenna.core.parameter import ALPHA, APEX, ZC
from vantenna.core.result import FitResult
from vantenna.core.text import shortened
from vantenna.report import batch, describe, marks, style, sweep
from vantenna.report.quantities import estimate_of, usable

#: In inches: each unit's row, and the most that all of them take.
_ROW_HEIGHT = 0.22
_TALLEST = 40.0
_LONGEST_LABEL = 36
#: By outcome of the requirements on a value: the label, marker and colour of its point.
_POINTS = {
    "pass": ("Value and 95 % interval", "o", style.BLUE),
    "undecided": ("Undecided", "D", style.ORANGE),
    "fail": ("Fails", "X", style.VERMILION),
}


def _draw_limits(axes: Axes, fits: Sequence[FitResult], name: str) -> None:
    """Each unit's limits. One far from every value is left outside the frame."""
    left, right = axes.get_xlim()
    reach = 3 * (right - left)
    for y, fit in enumerate(fits):
        ends = (end for one in fit.requirements if one.name == name for end in (one.low, one.high))
        for end in ends:
            if isinstance(end, float | int) and left - reach < end < right + reach:
                axes.plot([end, end], [y - 0.5, y + 0.5], color=style.GREEN, lw=1, label="Limit")


def _draw(axes: Axes, fits: Sequence[FitResult], name: str) -> None:
    known = {y: fit for y, fit in enumerate(fits) if usable(fit, name)}
    for y, fit in known.items():
        own = {one.outcome for one in fit.requirements if one.name == name}
        worst = "fail" if "fail" in own else "undecided" if "undecided" in own else "pass"
        label, marker, colour = _POINTS[worst]
        estimate = estimate_of(fit, name)
        if estimate.status == "fixed":
            label, marker, colour = "Fixed", "s", style.INK
        axes.plot(estimate.value or 0.0, y, marker, color=colour, markersize=4.5, label=label)
        axes.update_datalim([(end, y) for end in (estimate.low, estimate.high) if end is not None])
    axes.autoscale_view()
    _draw_limits(axes, fits, name)
    # An interval that is open at one end runs to the frame.
    left, right = axes.set_xlim(axes.get_xlim())
    for y, fit in enumerate(fits):
        one = estimate_of(fit, name)
        if y not in known:
            poor = fit.verdict == "poor"
            words, colour = ("poor fit", style.VERMILION) if poor else ("undetermined", style.GREY)
            place = axes.get_yaxis_transform()
            axes.text(0.5, y, words, transform=place, ha="center", va="center", size=7, c=colour)
        elif one.low is not None or one.high is not None:
            ends = left if one.low is None else one.low, right if one.high is None else one.high
            axes.hlines(y, *ends, color=style.INK, linewidth=0.9, zorder=1.9)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    if not known:
        axes.set_xticks([])


def units_figure(experiments: Sequence[sweep.Series]) -> Figure:
    """A row for each unit. A sweep is shown at its middle frequency."""
    fits = [series[len(series) // 2] for series in experiments]
    labels = [shortened(title, _LONGEST_LABEL) for title in batch.unit_titles(experiments)]
    for i, series in enumerate(experiments):
        if len(series) > 1:
            labels[i] += f", {sweep.band_text([fits[i]])}"
    shown = {name: it for name, it in sweep.columns(fits).items() if name in (APEX, ALPHA, ZC)}
    figure = style.new_figure(height=1.1 + min(_ROW_HEIGHT * len(fits), _TALLEST))
    panels = list(figure.subplots(1, len(shown), sharey=True))
    for axes, (name, (symbol, unit)) in zip(panels, shown.items(), strict=True):
        _draw(axes, fits, name)
        axes.set_xlabel(marks.typeset(f"{symbol} ({unit})"))
    panels[0].set_yticks(range(len(fits)), [style.plain(label) for label in labels])
    panels[0].set_ylim(len(fits) - 0.5, -0.5)
    simulated = describe.simulated_label(sweep.all_data(fits))
    panels[0].set_title(simulated.capitalize(), loc="left", size=7.5, color=style.GREY)
    if style.legend_entries(panels)[0]:
        style.legend_below(figure, *panels, columns=5)
    return figure
