"""The terminal summary: plain text as wide as the terminal allows, with the verdict first."""

import sys
from collections.abc import Iterable, Sequence

from vantenna.core.result import FitResult, Results
from vantenna.core.text import one_line
from vantenna.core.units import format_frequency
from vantenna.report import describe, sweep
from vantenna.report.digits import determined, impedance_text
from vantenna.report.quantities import Row, budgets, equation_text, estimate_of, fit_table, quantity
from vantenna.report.spelling import has_symbols
from vantenna.report.terminal import WIDEST, Text


def _cells(row: Row) -> list[str]:
    remark = " ".join(filter(None, [row.interval, row.flag, f"[{row.note}]" * bool(row.note)]))
    return ["  " * (1 + row.minor) + one_line(row.label), row.value, remark]


def _heading(text: Text, series: sweep.Series) -> None:
    text.say(describe.causes_text(*series))
    text.lines.append("")
    text.say(", ".join(filter(None, [series[0].about.title, series[0].about.date])))
    text.say(sweep.subject_text(series))


def _given(fit: FitResult, *, swept: bool = False) -> list[str]:
    where = f" at {format_frequency(fit.frequency_hz)}" * swept
    ranges = "; ".join(describe.range_texts(fit))
    return [
        f"Antenna as stated: {describe.antenna_text(fit, in_wavelengths=not swept)}.",
        *[f"Range{where}: {ranges}."] * bool(ranges),
        *describe.correction_texts(fit),
    ]


def _budget(fit: FitResult) -> Iterable[str]:
    for name, parts in budgets(fit).items():
        if name in describe.headline(fit):
            shown = {source: half for source, half in parts.items() if float(half)} or parts
            halves = ", ".join(f"{source} ±{half}" for source, half in shown.items())
            yield f"{quantity(name).symbol} ({quantity(name).unit}): {halves}"


def _single(text: Text, fit: FitResult) -> None:
    text.say(f"Verdict: {fit.verdict.upper()}. {describe.verdict_caution(fit)}")
    text.say(fit.verdict_reason)
    _heading(text, [fit])

    table = fit_table(fit)
    rows = [["  Not to be used" * (fit.verdict == "poor"), "Value", "95 % interval"]]
    rows += [*map(_cells, table.fitted), *[[]] * bool(table.advised), *map(_cells, table.advised)]
    if not text.table(rows):
        text.folded(rows)
    text.lines += [""] * bool(table.notes)
    for number, note in enumerate(table.notes, 1):
        text.say(note, f"  [{number}] ")

    text.section("Advice", fit.advice)
    text.section("Warnings", describe.warnings_beside_table(fit))
    text.section("What the intervals are made of", _budget(fit))
    given = _given(fit)
    for title, data in zip(describe.data_titles(fit), fit.data, strict=True):
        load = impedance_text(data.load) if len({one.load for one in fit.data}) > 1 else ""
        name = ", ".join(filter(None, [describe.data_name(data), load]))
        given.append(
            f"{title}{f' ({name})' * bool(name)}: {describe.readings_text(data)}; "
            f"{describe.residual_text(data)}."
        )
    text.section("Data", given)


def _sweep(text: Text, series: sweep.Series) -> None:
    headings, cells, key = sweep.table(series)
    text.say(f"Verdicts: {sweep.verdict_counts(series).upper()}.")
    text.say(sweep.poor_caution(series))
    _heading(text, series)
    # Each heading's unit or resistor goes on a second line.
    above, below = zip(*headings, strict=True)
    rows = [["Verdict", "Frequency", *above], ["", "", *below]]
    for fit, row in zip(series, cells, strict=True):
        verdict = {"approximate": "approx.", "poor": "POOR"}.get(fit.verdict, fit.verdict)
        rows.append([verdict, format_frequency(fit.frequency_hz), *(row or ["do not use"])])
    text.columns(rows, 2)
    text.lines.append("")
    text.say(key)
    for title, sentences in sweep.remarks(series).items():
        text.section(title, sentences)
    readings = describe.readings_text(*sweep.all_data(series))
    text.section("Data", [*_given(series[len(series) // 2], swept=True), f"{readings}."])


def _overview(text: Text, results: Results, experiments: Sequence[sweep.Series]) -> None:
    counts = [sweep.verdict_counts(results.fits).upper()]
    counts += [f"{len(results.failures)} NOT FITTED"] * bool(results.failures)
    text.say(f"Verdicts: {', '.join(filter(None, counts))}.")
    for series in experiments:
        if len(series) == 1:
            verdict, where = series[0].verdict, format_frequency(series[0].frequency_hz)
        else:
            verdict, where = sweep.worst_verdict(series), f"worst of {len(series)} frequencies"
        text.say(f"{series[0].source}, {where}", f"  {verdict:13}")
    for failure in results.failures:
        text.say(describe.failure_text(failure), f"  {'not fitted':13}")


def summary_text(results: Results, width: int = WIDEST, *, symbols: bool = True) -> str:
    """The verdict, figures, advice and warnings of each experiment; a sweep as one table."""
    text = Text(width, symbols)
    experiments = sweep.by_experiment(results.fits)
    if len(experiments) > 1 or results.failures:
        _overview(text, results, experiments)
    for series in experiments:
        text.lines += ["", "-" * width] * bool(text.lines)
        if len(series) == 1:
            _single(text, series[0])
        else:
            _sweep(text, series)
    return str(text) or "No fits."


def brief_text(fit: FitResult) -> str:
    """A few lines: the verdict, and the numbers that the fit is for."""
    text = Text(symbols=has_symbols(sys.stdout))
    text.say(f"FitResult: {fit.verdict}. {sweep.subject_text([fit])}")
    if fit.verdict == "poor":
        text.say(f"{describe.DO_NOT_USE} {fit.verdict_reason}", "  ")
    else:
        resistor = ["best_load_ohm"] * determined(estimate_of(fit, "best_load_ohm"))
        for name in [*describe.headline(fit), *resistor]:
            text.say(equation_text(fit, name), "  ")
    text.say(describe.causes_text(fit), "  ")
    text.say(f"See .warnings ({len(fit.warnings)})." * bool(fit.warnings), "  ")
    return str(text)


def print_summary(results: Results, *, verbose: bool = False) -> None:
    """Print `summary_text` at once, to suit the terminal's width and code page."""
    terminal = Text.for_terminal()
    text = summary_text(results, terminal.width, symbols=terminal.symbols)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)
