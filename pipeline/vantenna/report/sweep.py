"""Fits of one antenna at several frequencies, and the one table that sums them up."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from vantenna.core.parameter import ZC
from vantenna.core.result import FitResult, FittedData, Verdict
from vantenna.core.units import format_frequency
from vantenna.report.describe import headline, simulated_label
from vantenna.report.digits import (
    compact_text,
    counted,
    determined,
    impedance_text,
    interval_text,
    rounded,
    value_text,
)
from vantenna.report.quantities import estimate_of, is_given, usable

_COLUMNS = {
    "apex_angle_deg": ("Δ", "°"),
    "alpha_db_per_wavelength": ("α", "dB/λ"),
    "zc_ohm": ("Re Z_C", "Ω"),
    "best_load_ohm": ("Best R", "Ω"),
    "gain_dbi": ("Gain", "dBi"),
}
#: |Γ| with the resistor that was measured, and with the best one for the whole band.
REFLECTIONS = ("reflection_magnitude", "reflection_at_band_load")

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


def subject_text(series: Series) -> str:
    """What was fitted, where, and with which model."""
    fit, simulated = series[0], simulated_label(all_data(series))
    return ", ".join(filter(None, [fit.source, band_text(series), f"{fit.model} model", simulated]))


def poor_caution(series: Series) -> str:
    """What to make of a sweep's poor fits; empty if it has none."""
    poor = sum(fit.verdict == "poor" for fit in series)
    return bool(poor) * (
        f"Do not use the figures at the {counted(poor, 'poor frequency', 'poor frequencies')}: "
        "the model does not describe the measurement there."
    )


def detailed(series: Series) -> Series:
    """The few fits that get their own figures: the ends, the middle, and a poor one if any is."""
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


def _cell(fit: FitResult, name: str) -> str:
    estimate = estimate_of(fit, name)
    if not determined(estimate):
        return "?"
    if name in REFLECTIONS:
        return rounded(estimate.value or 0.0, 2)
    if is_given(fit, name):
        return f"{compact_text(estimate, exact=True)} fixed"
    return compact_text(estimate) + "*" * (estimate.status == "at_bound")


def _known(series: Series, name: str) -> list[tuple[float, FitResult]]:
    """A quantity's values at the frequencies where it can be used, lowest first."""
    found = [(estimate_of(fit, name).value or 0.0, fit) for fit in series if usable(fit, name)]
    return sorted(found, key=lambda pair: pair[0])


def columns(series: Series) -> dict[str, tuple[str, str]]:
    """The quantities that are followed across the band, with their headings and units."""
    names = [*headline(series[0])]
    names += ["best_load_ohm"] * (ZC in names) + ["gain_dbi"] * bool(_known(series, "gain_dbi"))
    return {name: _COLUMNS[name] for name in names}


def reflection_loads(series: Series) -> dict[str, str]:
    """Those of `REFLECTIONS` that the sweep has, each with its resistor if that is one value."""
    measured = {fit.data[0].load for fit in series if fit.data}
    advised: set[complex | None] = {
        complex(ohms) for ohms, _ in _known(series, "band_load_e24_ohm")
    }
    return {
        name: impedance_text(next(iter(loads))) if len(loads) == 1 and None not in loads else ""
        for name, loads in zip(REFLECTIONS, (measured, advised), strict=True)
        if _known(series, name) and ZC in headline(series[0])
    }


def _band_sentences(series: Series) -> list[str]:
    sentences = []
    if len(ohms := _known(series, "best_load_ohm")) > 1:
        sentences.append(f"The best resistor runs from {ohms[0][0]:.0f} to {ohms[-1][0]:.0f} Ω.")
    for name, load in reflection_loads(series).items():
        known = _known(series, name)
        low, high = (
            f"{v:.2f} at {format_frequency(f.frequency_hz)}" for v, f in (known[0], known[-1])
        )
        spread = f"runs from {low} to {high}" if known[1:] else f"is known only as {low}"
        if name == REFLECTIONS[0]:
            sentences.append(f"As measured{f', with {load}' * bool(load)}, |Γ| {spread}.")
            continue
        best = estimate_of(known[0][1], "band_load_ohm")
        interval = f", 95 % interval {interval_text(best)} Ω" * bool(interval_text(best))
        sentences.append(
            f"One resistor for the whole band: {load} in each arm, the E24 value nearest to the "
            f"best compromise ({value_text(best)} Ω{interval}). With it, |Γ| {spread}."
        )
    return sentences


def table(series: Series) -> tuple[list[tuple[str, str]], list[list[str]], str]:
    """Headings with their units or resistors; each fit's cells, none if it is poor; and a key."""
    shown, loads = columns(series), reflection_loads(series)
    headings = [(symbol, f"({unit})") for symbol, unit in shown.values()]
    headings += [("|Γ|", load) for load in loads.values()]
    rows = [[_cell(fit, n) for n in [*shown, *loads] if fit.verdict != "poor"] for fit in series]
    marks = {cell[-1] for row in rows for cell in row}
    key = "± gives the 95 % interval."
    key += " Best R is each arm's best resistor." * ("best_load_ohm" in shown)
    key += " ? is undetermined." * ("?" in marks) + " * is at a bound." * ("*" in marks)
    key += " |Γ| is the reflection with that resistor." * any(loads.values())
    key += " One Δ is shared by all the frequencies." * series[0].settings.shared_apex
    return headings, rows, key


def remarks(series: Series) -> dict[str, Sequence[str]]:
    """What a sweep's fits have to say, under each title."""
    shown = columns(series)

    def notes(fit: FitResult) -> Iterable[str]:
        about: dict[str, list[str]] = {}
        for name, (symbol, _) in shown.items():
            if fit.verdict != "poor" and (note := estimate_of(fit, name).note):
                about.setdefault(note, []).append(symbol)
        return (f"{note} ({', '.join(symbols)})" for note, symbols in about.items())

    # Advice differs across a band, so it is given for one frequency.
    sound = [fit for fit in series if fit.verdict != "poor"] or series
    middle = sound[len(sound) // 2]
    return {
        "Poor fits": merged(series, lambda fit: [fit.verdict_reason] * (fit.verdict == "poor")),
        "Across the band": _band_sentences(series),
        f"Advice for {format_frequency(middle.frequency_hz)} alone": middle.advice,
        "Notes": merged(series, notes),
        "Warnings": merged(series, lambda fit: fit.warnings),
    }
