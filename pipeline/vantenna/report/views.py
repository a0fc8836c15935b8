"""The one place where a pattern, a current and S11 part: the view of each."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vantenna.core.errors import InputError
from vantenna.core.result import FitResult, FittedData
from vantenna.report.current_view import CurrentView
from vantenna.report.look import Look
from vantenna.report.marks import annotate_panel
from vantenna.report.pattern_view import PatternView
from vantenna.report.s11_view import S11View
from vantenna.report.style import figure_style
from vantenna.report.view import View

#: In the order in which one is chosen when the user names no kind.
_VIEWS: dict[str, type[View]] = {"pattern": PatternView, "current": CurrentView, "s11": S11View}


def view_of(fit: FitResult, data: FittedData) -> View:
    """The view of one of a fit's data sets."""
    return _VIEWS[data.measurement.kind](fit, data)


def chosen(fit: FitResult, kind: str | None, number: int) -> View:
    """The view of the first, second, … data set of a kind."""
    kind = kind or min((one.measurement.kind for one in fit.data), key=list(_VIEWS).index)
    if kind not in _VIEWS:
        raise InputError(f"kind: give {' or '.join(map(repr, _VIEWS))}, not {kind!r}.")
    found = [one for one in fit.data if one.measurement.kind == kind]
    if not found:
        raise InputError(f"{fit.source} has no {kind}, so no {kind} was fitted. Fit one with it.")
    if number not in range(1, len(found) + 1):
        raise InputError(f"number: this fit's {kind}s count from 1 to {len(found)}, not {number}.")
    return view_of(fit, found[number - 1])


def figure_of(view: View, look: Look, axes: Axes | None = None) -> Figure:
    """A figure of ours; or the main panel on the user's own axes, in their style."""
    if axes is None:
        with figure_style():
            return view.column_figure(look) if look.column else view.page_figure(look)
    view.draw(axes, look)
    annotate_panel(axes, view)
    below = (0.5, -0.08 if axes.name == "polar" else -0.2)
    axes.legend(loc="upper center", bbox_to_anchor=below, ncols=2, fontsize="small", frameon=False)
    return axes.figure.figure  # the whole figure, also where the axes are in a subfigure
