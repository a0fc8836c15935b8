"""Drawing all the figures of a report, and naming their files."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from vantenna.core.result import FitResult, Results
from vantenna.core.units import format_frequency
from vantenna.report import describe, sweep
from vantenna.report.current_plot import current_figure
from vantenna.report.curves import Plotted, plotted, write_curves_csv
from vantenna.report.digits import determined
from vantenna.report.pattern_plot import pattern_figure
from vantenna.report.quantities import estimate_of
from vantenna.report.style import figure_style, save_figure
from vantenna.report.sweep_plot import sweep_figure


@dataclass(frozen=True)
class Drawing:
    """One figure's files: the PNG first."""

    files: tuple[Path, ...]
    title: str = ""
    #: None for a sweep's figure.
    plot: Plotted | None = None


@dataclass(frozen=True)
class DrawnFit:
    """A fit, with a figure for each data set."""

    fit: FitResult
    drawings: list[Drawing]


@dataclass(frozen=True)
class DrawnExperiment:
    """An experiment's fits, its figure against frequency if it is a sweep, and those in detail."""

    series: sweep.Series
    overview: Drawing | None
    details: list[DrawnFit]


def _slug(source: str) -> str:
    """A few ASCII letters from an experiment's path, safe in a file name on any system."""
    path = PureWindowsPath(source)  # splits at both kinds of slash
    name = path.parent.name if path.stem == "experiment" and path.parent.name else path.stem
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode("ascii")
    return re.sub(r"[^a-z0-9]+", "-", letters.lower())[:32].strip("-")


def _draw_fit(fit: FitResult, folder: Path, prefix: str, linear: bool) -> DrawnFit:
    drawings = []
    for title, data in zip(describe.data_titles(fit), fit.data, strict=True):
        name = prefix + title.lower().replace(" ", "-")
        boresight = "_".join(["boresight", *title.split()[1:], "deg"])
        plot = plotted(data, aimed=determined(estimate_of(fit, boresight)))
        if data.measurement.kind == "pattern":
            figure = pattern_figure(fit, plot, linear=linear)
        else:
            figure = current_figure(fit, plot)
        points, curves = (folder / f"{name}-plotted-{part}.csv" for part in ("points", "curves"))
        write_curves_csv(plot, fit.verdict, points, curves)
        drawings.append(Drawing((*save_figure(figure, folder / name), points, curves), title, plot))
    return DrawnFit(fit, drawings)


def _draw_series(series: sweep.Series, folder: Path, prefix: str, linear: bool) -> DrawnExperiment:
    if len(series) == 1:
        return DrawnExperiment(series, None, [_draw_fit(series[0], folder, prefix, linear)])
    table = folder / f"{prefix}sweep-plotted-table.csv"
    sweep.write_sweep_csv(series, table)
    overview = Drawing((*save_figure(sweep_figure(series), folder / f"{prefix}sweep"), table))
    chosen = sweep.detailed(series)
    names = [format_frequency(fit.frequency_hz).replace(" ", "") for fit in chosen]
    if len(set(names)) < len(names):
        names = [f"{name}-{i}" for i, name in enumerate(names, 1)]
    details = [
        _draw_fit(fit, folder, f"{prefix}{name}-", linear)
        for fit, name in zip(chosen, names, strict=True)
    ]
    return DrawnExperiment(series, overview, details)


def draw_all(results: Results, folder: Path, *, linear: bool) -> list[DrawnExperiment]:
    """Write every figure and its CSV files into an empty folder."""
    experiments = sweep.by_experiment(results.fits)
    drawn = []
    with figure_style():
        for number, series in enumerate(experiments, 1):
            parts = [f"{number:0{len(str(len(experiments)))}}", _slug(series[0].source)]
            prefix = "-".join(filter(None, parts)) + "-" if len(experiments) > 1 else ""
            drawn.append(_draw_series(series, folder, prefix, linear))
    return drawn
