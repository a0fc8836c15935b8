"""The terminal summary in full, as --verbose prints it, and the choice of it or the short one."""

import sys
from collections.abc import Iterable, Sequence

from vantenna.core.result import FitResult, Results
from vantenna.core.text import one_line
from vantenna.core.units import format_frequency
from vantenna.report import batch, describe, outcomes, sweep
from vantenna.report.digits import determined
from vantenna.report.quantities import Row, budgets, equation_text, estimate_of, fit_table, quantity
from vantenna.report.short_summary import short_text
from vantenna.report.spelling import has_symbols
from vantenna.report.terminal import WIDEST, Text
from vantenna.report.terminal_table import whole_table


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

    text.section(outcomes.heading([fit]), outcomes.sentences([fit]))
    text.section("Advice", fit.advice)
    text.section("Warnings", describe.warnings_beside_table(fit))
    text.section("What the intervals are made of", _budget(fit))
    given = _given(fit)
    for title, data in zip(describe.data_titles(fit), fit.data, strict=True):
        name = describe.data_caption(fit, data)
        given.append(
            f"{title}{f' ({name})' * bool(name)}: {describe.readings_text(data)}; "
            f"{describe.residual_text(data)}."
        )
    text.section("Data", [*given, *describe.other_cut_texts(fit)])


def _table(text: Text, experiments: Sequence[sweep.Series]) -> None:
    table = batch.table(experiments)
    whole_table(text, table, batch.unit_names(experiments) if experiments[1:] else ())
    text.lines.append("")
    text.say(table.key)
    fits = [row.fit for row in table.rows]
    text.section(outcomes.heading(fits), outcomes.sentences(fits))


def _sweep(text: Text, series: sweep.Series) -> None:
    text.say(f"Verdicts: {sweep.verdict_counts(series).upper()}.")
    text.say(sweep.poor_caution(series))
    _heading(text, series)
    _table(text, [series])
    for title, sentences in sweep.remarks(series).items():
        text.section(title, sentences)
    readings = describe.readings_text(*sweep.all_data(series))
    text.section("Data", [*_given(series[len(series) // 2], swept=True), f"{readings}."])


def _overview(text: Text, results: Results, experiments: Sequence[sweep.Series]) -> None:
    text.say(sweep.batch_verdicts(results, capitals=True))
    for failure in results.failures:
        text.say(f"Not fitted: {describe.failure_text(failure)}")
    if len(experiments) > 1:
        text.lines.append("")
        text.say(sweep.batch_subject(experiments))
        _table(text, experiments)


def summary_text(
    results: Results, width: int = WIDEST, *, symbols: bool = True, verbose: bool = False
) -> str:
    """The verdict, values, advice and warnings: on one screen, or if `verbose` all of them."""
    text = Text(width, symbols)
    if not verbose:
        return short_text(results, text)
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
    text = summary_text(results, terminal.width, symbols=terminal.symbols, verbose=verbose)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)
