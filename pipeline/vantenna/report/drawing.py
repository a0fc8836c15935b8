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
from vantenna.report.other_cuts import other_cuts_figure, traces
from vantenna.report.paper_plots import paper_figures
from vantenna.report.records import every_quantity
from vantenna.report.style import figure_style, save_figure
from vantenna.report.sweep_plot import sweep_figure
from vantenna.report.units_plot import units_figure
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
    #: None for a figure of anything but one data set.
    view: View | None = None
    #: For its caption.
    remark: str = ""


@dataclass(frozen=True)
class DrawnExperiment:
    """An experiment's fits, its figure against frequency if it is a sweep, and those in detail."""

    series: sweep.Series
    overview: Drawing | None
    #: A figure for each data set of these fits.
    details: dict[FitResult, list[Drawing]]
    gates: list[Drawing]
    #: The H-plane and cross-polar cuts, at the middle of the frequencies that have any.
    other_cuts: Drawing | None = None


@dataclass(frozen=True)
class DrawnReport:
    """Every figure of a report."""

    experiments: list[DrawnExperiment]
    #: The units side by side, if there are several.
    units: Drawing | None
    #: The single panels for a paper.
    panels: list[Drawing]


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
        caption = describe.data_caption(fit, data)
        drawings.append(Drawing((*figures, *tables), title, caption, view))
    return drawings


def _draw_gates(fit: FitResult, folder: Path, prefix: str) -> list[Drawing]:
    drawings: list[Drawing] = []
    for data in fit.data:
        gate = data.measurement.correction("gate")
        if gate and (figure := gate_figure(data.measurement)):
            name = f"{prefix}gate-{len(drawings) + 1}" if drawings else f"{prefix}gate"
            files = save_figure(figure, folder / name)
            ends = "{start_ns:.1f} to {stop_ns:.1f} ns".format_map(gate.details)
            caption = describe.data_caption(fit, data)
            drawings.append(Drawing(files, "Time gate", caption, remark=ends))
    return drawings


def _draw_other_cuts(series: sweep.Series, folder: Path, prefix: str) -> Drawing | None:
    if not (fits := [fit for fit in series if fit.other_cuts]):
        return None
    fit, table = fits[len(fits) // 2], folder / f"{prefix}other-cuts-plotted-points.csv"
    rows = (
        (trace.title, angle, level)
        for trace in traces(fit)
        for angle, level in zip(trace.angle_deg.round(6), trace.level_db.round(6), strict=True)
    )
    write_csv(table, ("cut", "angle_from_boresight_deg", "level_db"), rows)
    files = save_figure(other_cuts_figure(fit), folder / f"{prefix}other-cuts")
    remark = " ".join(describe.other_cut_texts(fit))
    return Drawing((*files, table), "Other cuts", format_frequency(fit.frequency_hz), remark=remark)


def _draw_series(series: sweep.Series, folder: Path, prefix: str, look: Look) -> DrawnExperiment:
    gates = _draw_gates(series[len(series) // 2], folder, prefix)
    others = _draw_other_cuts(series, folder, prefix)
    if len(series) == 1:
        details = {series[0]: _draw_fit(series[0], folder, prefix, look)}
        return DrawnExperiment(series, None, details, gates, others)
    table = folder / f"{prefix}sweep-plotted-table.csv"
    write_csv(table, *every_quantity(series))
    figures = _saved(partial(sweep_figure, series), folder / f"{prefix}sweep", look)
    overview = Drawing((*figures, table))
    chosen = sweep.detailed(series)
    names = [text.replace(" ", "") for text in sweep.frequency_texts(chosen)]
    details = {
        fit: _draw_fit(fit, folder, f"{prefix}{name}-", look)
        for fit, name in zip(chosen, names, strict=True)
    }
    return DrawnExperiment(series, overview, details, gates, others)


def draw_all(results: Results, folder: Path, look: Look) -> DrawnReport:
    """Write every figure and its CSV files into an empty folder."""
    experiments = sweep.by_experiment(results.fits)
    prefixes = describe.file_prefixes([series[0].source for series in experiments])
    with figure_style():
        pairs = zip(experiments, prefixes, strict=True)
        drawn = [_draw_series(series, folder, prefix, look) for series, prefix in pairs]
        units = None
        if len(experiments) > 1:
            units = Drawing(save_figure(units_figure(experiments), folder / "units"))
        panels = [
            Drawing(save_figure(figure, folder / stem), title)
            for stem, title, figure in paper_figures(experiments)
        ]
    return DrawnReport(drawn, units, panels)
