"""The terminal summary: plain text in 80 columns, with the verdict first."""

import re
import sys
import textwrap
from collections.abc import Iterable, Sequence

from vantenna.core.result import FitResult, Results
from vantenna.core.text import one_line
from vantenna.core.units import format_frequency
from vantenna.report import describe, sweep
from vantenna.report.digits import impedance_text
from vantenna.report.quantities import Row, fit_table

_WIDTH = 79
# A line should not end between a number and its unit.
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:%|Ω|λ|dB|[kMG]?Hz|m?m)(?!\w))|(?<=Eq\.) ")
_GLUE = "\x00"


def _wrapped(text: str, first: str = "") -> list[str]:
    lines = textwrap.wrap(
        _BEFORE_UNIT.sub(_GLUE, one_line(text)),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace(_GLUE, " ") for line in lines]


def _section(title: str, sentences: Iterable[str]) -> list[str]:
    lines = [line for sentence in sentences for line in _wrapped(sentence, "  - ")]
    return ["", title, *lines] if lines else []


def _aligned(rows: Sequence[Sequence[str]], gap: int) -> list[str]:
    """Rows in columns. A row's last cell may run on, so short rows can end in a remark."""
    count = max(map(len, rows))
    widths = [max(len(row[i]) for row in rows if len(row) > i + 1) for i in range(count - 1)]
    return [
        (" " * gap).join(map(str.ljust, row, [*widths, 0])).rstrip() if row else "" for row in rows
    ]


def _cells(row: Row) -> list[str]:
    remark = " ".join(filter(None, [row.interval, row.flag, f"[{row.note}]" * bool(row.note)]))
    return ["  " * (1 + row.minor) + one_line(row.label), row.value, remark]


def _subject(series: sweep.Series) -> str:
    simulated = describe.simulated_label(sweep.all_data(series))
    parts = [series[0].source, sweep.band_text(series), f"{series[0].model} model", simulated]
    return ", ".join(filter(None, parts))


def _single(fit: FitResult) -> list[str]:
    poor = fit.verdict == "poor"
    caution = describe.DO_NOT_USE if poor else describe.undetermined_text(fit)
    lines = _wrapped(f"Verdict: {fit.verdict.upper()}. {caution}")
    lines += _wrapped(fit.verdict_reason)
    lines += ["", *_wrapped(_subject([fit]))]

    table = fit_table(fit)
    rows = [["  Not to be used" * poor, "Value", "95 % interval"], *map(_cells, table.fitted)]
    if table.advised:
        rows += [[], *map(_cells, table.advised)]
    lines += _aligned(rows, 3)
    if table.notes:
        lines.append("")
    for number, note in enumerate(table.notes, 1):
        lines += _wrapped(note, f"  [{number}] ")

    lines += _section("Advice", fit.advice)
    lines += _section("Warnings", describe.warnings_beside_table(fit))
    given = [f"Antenna: {describe.antenna_text(fit)}."]
    for title, data in zip(describe.data_titles(fit), fit.data, strict=True):
        load = impedance_text(data.load) if len({one.load for one in fit.data}) > 1 else ""
        name = ", ".join(filter(None, [describe.data_name(data), load]))
        given.append(
            f"{title}{f' ({name})' * bool(name)}: {describe.readings_text(data)}; "
            f"{describe.residual_text(data)}."
        )
    return lines + _section("Data", given)


def _sweep(series: sweep.Series) -> list[str]:
    table = sweep.sweep_table(series)
    lines = _wrapped(f"Verdicts: {sweep.verdict_counts(series).upper()}.")
    lines += _wrapped(sweep.poor_caution(series))
    lines += ["", *_wrapped(_subject(series))]
    rows = [["Verdict", "Frequency", *table.headings]]
    for row in table.rows:
        verdict = {"approximate": "approx.", "poor": "POOR"}.get(row.verdict, row.verdict)
        rows.append([verdict, row.frequency, *(row.cells or ["do not use"])])
    aligned = _aligned(rows, 2)
    if max(map(len, aligned)) > _WIDTH:
        aligned = _aligned([[cell.replace(" ± ", "±") for cell in row] for row in rows], 1)
    lines += [*aligned, "", *_wrapped(table.key)]
    given = [
        f"Antenna: {describe.antenna_text(series[0], in_wavelengths=False)}.",
        describe.readings_text(*sweep.all_data(series)) + ".",
    ]
    return [
        *lines,
        *_section("Poor fits", table.reasons),
        *_section("Notes", table.notes),
        *_section(f"Advice at {table.advice_at}", table.advice),
        *_section("Warnings", table.warnings),
        *_section("Data", given),
    ]


def _overview(results: Results, experiments: Sequence[sweep.Series]) -> list[str]:
    counts = [sweep.verdict_counts(results.fits).upper()]
    counts += [f"{len(results.failures)} NOT FITTED"] * bool(results.failures)
    lines = [f"Verdicts: {', '.join(filter(None, counts))}."]
    for series in experiments:
        if len(series) == 1:
            verdict, where = series[0].verdict, format_frequency(series[0].frequency_hz)
        else:
            verdict, where = sweep.worst_verdict(series), f"worst of {len(series)} frequencies"
        lines += _wrapped(f"{series[0].source}, {where}", f"  {verdict:13}")
    for failure in results.failures:
        lines += _wrapped(describe.failure_text(failure), f"  {'not fitted':13}")
    return lines


def summary_text(results: Results) -> str:
    """The verdict, figures, advice and warnings of each experiment; a sweep as one table."""
    experiments = sweep.by_experiment(results.fits)
    blocks = [_single(series[0]) if len(series) == 1 else _sweep(series) for series in experiments]
    if len(experiments) > 1 or results.failures:
        blocks.insert(0, _overview(results, experiments))
    return f"\n\n{'-' * _WIDTH}\n".join("\n".join(block) for block in blocks) or "No fits."


def print_summary(results: Results) -> None:
    """Print `summary_text`, even to a stream whose code page has no Greek letters."""
    text = summary_text(results)
    try:
        print(text)
    except UnicodeEncodeError:
        spelled = {"α": "alpha", "β": "beta", "Γ": "Gamma", "Δ": "Delta", "λ": "lambda"}
        text = text.translate(str.maketrans({**spelled, "Ω": "ohm", "−": "-", "±": "+/-"}))
        encoding = sys.stdout.encoding
        print(text.encode(encoding, "replace").decode(encoding))
