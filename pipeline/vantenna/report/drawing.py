"""Drawing all the figures of a report, and naming their files."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from vantenna.core.result import FitResult, Results
from vantenna.core.units import format_frequency
from vantenna.report import describe, sweep
from vantenna.report.gate_plot import gate_figure
from vantenna.report.look import Look
from vantenna.report.records import every_quantity
from vantenna.report.style import figure_style, save_figure
from vantenna.report.sweep_plot import sweep_figure
from vantenna.report.view import View
from vantenna.report.views import figure_of, view_of
from vantenna.storage.csv_text import write_csv


@dataclass(frozen=True)
class Drawing:
    """One figure's files: the PNG first."""

    files: tuple[Path, ...]
    title: str = ""
    #: Of the data set.
    name: str = ""
    #: None for the figure of a sweep or a gate.
    view: View | None = None


@dataclass(frozen=True)
class DrawnExperiment:
    """An experiment's fits, its figure against frequency if it is a sweep, and those in detail."""

    series: sweep.Series
    overview: Drawing | None
    #: A figure for each data set of these fits.
    details: dict[FitResult, list[Drawing]]
    gates: list[Drawing]


def _saved(draw: Callable[[Look], Figure], stem: Path, look: Look) -> tuple[Path, ...]:
    files = save_figure(draw(replace(look, column=False)), stem)
    if look.column:
        files += save_figure(draw(look), stem.with_name(f"{stem.name}-column"))
    return files


def _draw_fit(fit: FitResult, folder: Path, prefix: str, look: Look) -> list[Drawing]:
    drawings = []
    for title, data in zip(describe.data_titles(fit), fit.data, strict=True):
        name, view = prefix + title.lower().replace(" ", "-"), view_of(fit, data)
        tables = [folder / f"{name}-plotted-{part}.csv" for part in ("points", "curves")]
        view.write_tables(*tables)
        figures = _saved(partial(figure_of, view), folder / name, look)
        drawings.append(Drawing((*figures, *tables), title, describe.data_name(data), view))
    return drawings


def _draw_gates(fit: FitResult, folder: Path, prefix: str) -> list[Drawing]:
    drawings: list[Drawing] = []
    for data in fit.data:
        if figure := gate_figure(data.measurement):
            name = f"{prefix}gate-{len(drawings) + 1}" if drawings else f"{prefix}gate"
            files = save_figure(figure, folder / name)
            drawings.append(Drawing(files, "Time gate", describe.data_name(data)))
    return drawings


def _draw_series(series: sweep.Series, folder: Path, prefix: str, look: Look) -> DrawnExperiment:
    gates = _draw_gates(series[len(series) // 2], folder, prefix)
    if len(series) == 1:
        details = {series[0]: _draw_fit(series[0], folder, prefix, look)}
        return DrawnExperiment(series, None, details, gates)
    table = folder / f"{prefix}sweep-plotted-table.csv"
    write_csv(table, *every_quantity(series))
    figures = _saved(partial(sweep_figure, series), folder / f"{prefix}sweep", look)
    overview = Drawing((*figures, table))
    chosen = sweep.detailed(series)
    names = [format_frequency(fit.frequency_hz).replace(" ", "") for fit in chosen]
    if len(set(names)) < len(names):
        names = [f"{name}-{i}" for i, name in enumerate(names, 1)]
    details = {
        fit: _draw_fit(fit, folder, f"{prefix}{name}-", look)
        for fit, name in zip(chosen, names, strict=True)
    }
    return DrawnExperiment(series, overview, details, gates)


def draw_all(results: Results, folder: Path, look: Look) -> list[DrawnExperiment]:
    """Write every figure and its CSV files into an empty folder."""
    experiments = sweep.by_experiment(results.fits)
    prefixes = describe.file_prefixes([series[0].source for series in experiments])
    with figure_style():
        pairs = zip(experiments, prefixes, strict=True)
        return [_draw_series(series, folder, prefix, look) for series, prefix in pairs]
