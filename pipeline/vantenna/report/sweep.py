"""Fits of one antenna at several frequencies, and the one table that sums them up."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from vantenna.core.result import Estimate, FitResult, FittedData, Verdict
from vantenna.core.units import format_frequency
from vantenna.report.digits import compact_text, counted, determined
from vantenna.report.quantities import estimate_of, is_given
from vantenna.storage.csv_text import write_csv

#: The quantities that are followed across the band, with their headings and units.
COLUMNS = {
    "apex_angle_deg": ("Δ", "°"),
    "alpha_db_per_wavelength": ("α", "dB/λ"),
    "zc_ohm": ("Re Z_C", "Ω"),
    "best_load_ohm": ("Best R", "Ω"),
}
TABLE_KEY = "± gives the 95 % interval. Best R is each arm's best resistor."

_WORST_FIRST: tuple[Verdict, ...] = ("poor", "approximate", "good")
_NUMBER = re.compile(r"[-−+]?\d+(?:\.\d+)?")

#: One experiment's fits, by rising frequency. More than one make a sweep.
Series = Sequence[FitResult]


def by_experiment(fits: Iterable[FitResult]) -> list[Series]:
    """The fits of each experiment, in the order given. One that is given twice appears twice."""
    groups: list[dict[float, FitResult]] = []
    latest: dict[tuple[str, str, float], dict[float, FitResult]] = {}
    for fit in fits:
        key = (fit.source, fit.model, fit.antenna.arm_length)
        if key not in latest or fit.frequency_hz in latest[key]:
            latest[key] = {}
            groups.append(latest[key])
        latest[key][fit.frequency_hz] = fit
    return [[group[frequency] for frequency in sorted(group)] for group in groups]


def all_data(series: Series) -> list[FittedData]:
    """The data sets at every frequency."""
    return [data for fit in series for data in fit.data]


def worst_verdict(series: Series) -> Verdict:
    """The verdict of the worst fit."""
    return min((fit.verdict for fit in series), key=_WORST_FIRST.index)


def verdict_counts(series: Series) -> str:
    """As in "2 poor, 40 approximate, 9 good"."""
    counts = Counter(fit.verdict for fit in series)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in _WORST_FIRST if counts[verdict])


def band_text(series: Series) -> str:
    """The frequency, or how many there are and their range."""
    low, high = (format_frequency(series[end].frequency_hz) for end in (0, -1))
    return low if len(series) == 1 else f"{len(series)} frequencies from {low} to {high}"


def poor_caution(series: Series) -> str:
    """What to make of a sweep's poor fits; empty if it has none."""
    poor = sum(fit.verdict == "poor" for fit in series)
    return bool(poor) * (
        f"Do not use the figures at the {counted(poor, 'poor frequency', 'poor frequencies')}: "
        "the model does not describe the measurement there."
    )


def detailed(series: Series) -> Series:
    """The few fits that get their own figures: the ends, the middle, and a poor one if any is."""
    if len(series) <= 3:
        return series
    chosen = {0, len(series) // 2, len(series) - 1}
    poor = [i for i, fit in enumerate(series) if fit.verdict == "poor"]
    if poor and chosen.isdisjoint(poor):
        chosen.add(poor[len(poor) // 2])
    return [series[i] for i in sorted(chosen)]


def merged(series: Series, sentences: Callable[[FitResult], Iterable[str]]) -> list[str]:
    """The fits' sentences with their frequencies; of those that differ only in numbers, one."""
    alike: dict[tuple[str, int], list[tuple[FitResult, str]]] = {}
    for fit in series:
        seen: Counter[str] = Counter()
        for sentence in dict.fromkeys(filter(None, sentences(fit))):
            shape = _NUMBER.sub("#", sentence)
            seen[shape] += 1
            alike.setdefault((shape, seen[shape]), []).append((fit, sentence))

    lines = []
    for cases in alike.values():
        fit, sentence = cases[len(cases) // 2]
        if len({text for _, text in cases}) > 1:
            others = counted(len(cases) - 1, "other frequency", "other frequencies")
            where = f"{format_frequency(fit.frequency_hz)} (and similarly at {others})"
        elif len(cases) == len(series):
            where = "every frequency"
        else:
            where = band_text([fit for fit, _ in cases])
        lines.append(f"At {where}: {sentence}")
    return lines


@dataclass(frozen=True)
class SweepRow:
    """One frequency, ready to print. A poor fit has no cells."""

    verdict: Verdict
    frequency: str
    cells: list[str]


@dataclass(frozen=True)
class SweepTable:
    """A sweep's table, and what its fits have to say."""

    headings: list[str]
    rows: list[SweepRow]
    key: str
    reasons: list[str]
    notes: list[str]
    #: Advice differs across a band, so it is given for one frequency, which this names.
    advice_at: str
    advice: list[str]
    warnings: list[str]


def _cell(fit: FitResult, name: str) -> str:
    estimate = estimate_of(fit, name)
    if not determined(estimate):
        return "?"
    if is_given(fit, name):
        return f"{compact_text(estimate, exact=True)} fixed"
    return compact_text(estimate) + "*" * (estimate.status == "at_bound")


def _load_range(usable: Series) -> list[str]:
    loads = [estimate_of(fit, "best_load_ohm") for fit in usable]
    ohms = sorted(round(load.value or 0.0) for load in loads if determined(load))
    if len(set(ohms)) < 2:
        return []
    return [f"Across the band, the best resistor runs from {ohms[0]} to {ohms[-1]} Ω."]


def sweep_table(series: Series) -> SweepTable:
    """One row for each frequency."""
    rows = [
        SweepRow(
            fit.verdict,
            format_frequency(fit.frequency_hz),
            [] if fit.verdict == "poor" else [_cell(fit, name) for name in COLUMNS],
        )
        for fit in series
    ]
    marks = {cell[-1] for row in rows for cell in row.cells}
    key = TABLE_KEY + " ? is undetermined." * ("?" in marks) + " * is at a bound." * ("*" in marks)
    if series[0].settings.shared_apex:
        key += " One Δ is shared by all the frequencies."
    usable = [fit for fit in series if fit.verdict != "poor"]
    middle = (usable or series)[len(usable or series) // 2]
    return SweepTable(
        headings=[f"{symbol} ({unit})" for symbol, unit in COLUMNS.values()],
        rows=rows,
        key=key,
        reasons=merged(series, lambda fit: [fit.verdict_reason] * (fit.verdict == "poor")),
        notes=merged(
            series,
            lambda fit: [estimate_of(fit, name).note for name in COLUMNS if fit.verdict != "poor"],
        ),
        advice_at=format_frequency(middle.frequency_hz),
        advice=[*middle.advice, *_load_range(usable)],
        warnings=merged(series, lambda fit: fit.warnings),
    )


def _columns(estimate: Estimate) -> list[object]:
    return [estimate.value, estimate.low, estimate.high, estimate.status]


def write_sweep_csv(series: Series, path: Path) -> None:
    """Every quantity at every frequency. As in the plot, a poor fit's numbers are left out."""
    names = dict.fromkeys(name for fit in series for name in (*fit.parameters, *fit.derived))
    header = ["verdict", "frequency_hz", "points", "set_aside", "clipped"]
    header += [name + suffix for name in names for suffix in ("", "_low", "_high", "_status")]
    rows = []
    for fit in series:
        row: list[object] = [
            fit.verdict,
            fit.frequency_hz,
            sum(len(data.set_aside) for data in fit.data),
            sum(int(data.set_aside.sum()) for data in fit.data),
            sum(int(data.clipped.sum()) for data in fit.data),
        ]
        for name in names:
            row += [None] * 4 if fit.verdict == "poor" else _columns(estimate_of(fit, name))
        rows.append(row)
    write_csv(path, header, rows)
