"""Fits of one antenna at several frequencies, and what they say together."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from vantenna.core.parameter import ZC
from vantenna.core.result import Estimate, FitResult, FittedData, Results, Verdict
from vantenna.core.units import format_frequency
from vantenna.report import repeats
from vantenna.report.describe import headline, simulated_label
from vantenna.report.digits import counted, determined, impedance_text, interval_text, value_text
from vantenna.report.quantities import REFLECTION, estimate_of, reflections, usable

_COLUMNS = {
    "apex_angle_deg": ("Δ", "°"),
    "alpha_db_per_wavelength": ("α", "dB/λ"),
    "zc_ohm": ("Re Z_C", "Ω"),
    "best_load_ohm": ("Best R", "Ω"),
    "gain_dbi": ("Gain", "dBi"),
}
_WORST_FIRST: tuple[Verdict, ...] = ("poor", "approximate", "good")
#: Of a frequency in a table.
_FEWEST_FIGURES = 6
_MOST_FIGURES = 13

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


def batch_verdicts(results: Results, *, capitals: bool = False) -> str:
    """As in "Verdicts: 9 good, 1 not fitted."."""
    counts = verdict_counts(results.fits) or "no fits"
    if results.failures:
        counts += f", {len(results.failures)} not fitted"
    return f"Verdicts: {counts.upper() if capitals else counts}."


def batch_subject(experiments: Sequence[Series]) -> str:
    """How many experiments were fitted, with what they have in common."""
    fits = [fit for series in experiments for fit in series]
    parts = [counted(len(experiments), "experiment")]
    for shared in ({band_text([fit]) for fit in fits}, {f"{fit.model} model" for fit in fits}):
        if len(shared) == 1:
            parts += shared
    return ", ".join(filter(None, [*parts, simulated_label(all_data(fits))]))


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


def frequency_texts(series: Series) -> list[str]:
    """Each frequency, to as many figures as it takes to tell it from the others."""
    for figures in range(_FEWEST_FIGURES, _MOST_FIGURES + 1):
        texts = [format_frequency(fit.frequency_hz, figures) for fit in series]
        if len(set(texts)) == len(texts):
            break
    return texts


def merged(series: Series, sentences: Callable[[FitResult], Iterable[str]]) -> list[str]:
    """The fits' sentences with their frequencies; of those that differ only in numbers, one."""
    lines = []
    for cases in repeats.across(series, sentences):
        fit, sentence = cases[len(cases) // 2]
        if len({text for _, text in cases}) > 1:
            others = counted(len(cases) - 1, "other frequency", "other frequencies")
            where = f"At {format_frequency(fit.frequency_hz)} (and similarly at {others}): "
        elif len(cases) == len(series):
            where = "At every frequency: "
        else:
            where = f"At {band_text([fit for fit, _ in cases])}: "
        lines.append(where + sentence)
    return lines


def usable_estimates(series: Series, name: str) -> list[Estimate]:
    """A quantity at each frequency; undetermined where the fit is poor."""
    return [estimate_of(fit, name) if usable(fit, name) else Estimate() for fit in series]


def _known(series: Series, name: str) -> list[tuple[float, FitResult]]:
    """A quantity's values at the frequencies where it can be used, lowest first."""
    found = [(estimate_of(fit, name).value or 0.0, fit) for fit in series if usable(fit, name)]
    return sorted(found, key=lambda pair: pair[0])


def columns(fits: Sequence[FitResult]) -> dict[str, tuple[str, str]]:
    """The quantities that are followed from fit to fit, with their headings and units."""
    names = list(dict.fromkeys(name for fit in fits for name in headline(fit)))
    if ZC in names:
        names.append("best_load_ohm")
    if _known(fits, "gain_dbi"):
        names.append("gain_dbi")
    return {name: _COLUMNS[name] for name in names}


@dataclass(frozen=True)
class ReflectionCurve:
    """|Γ| from fit to fit, with one resistor."""

    #: The resistor, if it is the same throughout; else empty.
    load: str
    #: False for the resistor that is advised for the whole band.
    measured: bool
    estimates: Sequence[Estimate]


def _one_resistor(loads: Iterable[complex | None]) -> str:
    first, *others = set(loads)
    return "" if others or first is None else impedance_text(first)


def reflection_curves(fits: Sequence[FitResult]) -> list[ReflectionCurve]:
    """|Γ| with each resistor that was measured, and with the band's own if that is another."""
    if ZC not in columns(fits):
        return []
    found = [{} if fit.verdict == "poor" else reflections(fit) for fit in fits]
    loads = list(dict.fromkeys(load for own in found for load in own))
    if len(loads) == max(map(len, found)):
        by_resistor = [
            (_one_resistor([r]), [own.get(r, Estimate()) for own in found]) for r in loads
        ]
    else:
        # The resistor changes from fit to fit, so each has |Γ| with its own first.
        by_resistor = [("", usable_estimates(fits, REFLECTION))]
    curves = [ReflectionCurve(load, True, estimates) for load, estimates in by_resistor]
    advised = {complex(ohms) for ohms, _ in _known(fits, "band_load_e24_ohm")}
    if not advised.issubset(loads):
        estimates = usable_estimates(fits, "reflection_at_band_load")
        curves.append(ReflectionCurve(_one_resistor(advised), False, estimates))
    return [curve for curve in curves if any(map(determined, curve.estimates))]


def _span_text(series: Series, curve: ReflectionCurve) -> str:
    pairs = zip(curve.estimates, series, strict=True)
    known = sorted((one.value, fit.frequency_hz) for one, fit in pairs if one.value is not None)
    low, high = (f"{v:.2f} at {format_frequency(hertz)}" for v, hertz in (known[0], known[-1]))
    return f"runs from {low} to {high}" if known[1:] else f"is known only as {low}"


def _band_resistor(series: Series) -> str:
    """The advice on one resistor for all the frequencies; empty if there is none."""
    if not (known := _known(series, "band_load_e24_ohm")):
        return ""
    load, best = impedance_text(known[0][0]), estimate_of(known[0][1], "band_load_ohm")
    interval = f", 95 % interval {interval_text(best)} Ω" if interval_text(best) else ""
    sentence = (
        f"One resistor for the whole band: {load} in each arm, the E24 value nearest to the best "
        f"compromise ({value_text(best)} Ω{interval})."
    )
    for curve in reflection_curves(series):
        if curve.load == load:
            return f"{sentence} With it, |Γ| {_span_text(series, curve)}."
    return sentence


def _band_sentences(series: Series) -> list[str]:
    sentences = []
    if len(ohms := _known(series, "best_load_ohm")) > 1:
        sentences.append(f"The best resistor runs from {ohms[0][0]:.0f} to {ohms[-1][0]:.0f} Ω.")
    for curve in reflection_curves(series):
        if curve.measured:
            resistor = f", with {curve.load}" if curve.load else ""
            sentences.append(f"As measured{resistor}, |Γ| {_span_text(series, curve)}.")
    return list(filter(None, [*sentences, _band_resistor(series)]))


def _middle(series: Series) -> FitResult:
    """The fit whose advice is given, since that differs across a band."""
    sound = [fit for fit in series if fit.verdict != "poor"] or series
    return sound[len(sound) // 2]


def advice(series: Series) -> list[str]:
    """The resistor for the band, and then the advice for the middle frequency."""
    middle = _middle(series)
    own = (f"At {format_frequency(middle.frequency_hz)} alone: {one}" for one in middle.advice)
    return list(filter(None, [_band_resistor(series), *own]))


def remarks(series: Series) -> dict[str, Sequence[str]]:
    """What a sweep's fits have to say, under each title."""
    shown = columns(series)

    def notes(fit: FitResult) -> Iterable[str]:
        about: dict[str, list[str]] = {}
        for name, (symbol, _) in shown.items():
            if fit.verdict != "poor" and (note := estimate_of(fit, name).note):
                about.setdefault(note, []).append(symbol)
        return (f"{note} ({', '.join(symbols)})" for note, symbols in about.items())

    middle = _middle(series)
    return {
        "Poor fits": merged(series, lambda fit: [fit.verdict_reason] * (fit.verdict == "poor")),
        "Across the band": _band_sentences(series),
        f"Advice for {format_frequency(middle.frequency_hz)} alone": middle.advice,
        "Notes": merged(series, notes),
        "Warnings": merged(series, lambda fit: repeats.files_together(fit.warnings)),
    }
