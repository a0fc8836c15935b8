"""A paragraph of method, to paste into a paper."""

from collections.abc import Mapping, Sequence

from vantenna.core.measurement import Correction
from vantenna.core.result import FitResult
from vantenna.core.text import percent
from vantenna.report import describe, sweep
from vantenna.report.digits import counted, determined, impedance_text
from vantenna.report.quantities import equation_text, estimate_of, is_given
from vantenna.report.repeats import alike

_WITH_REFLECTION = (
    "the traveling-wave theory of Iizuka and King [1], with the reflected wave included (their "
    "Eq. 2)"
)
_CORRECTED = (
    "The correction term to that current came from a thin-wire method of moments; α and Z_C are "
    "those of Eq. 2."
)
_GROUNDED = (
    "That theory has no ground rods: the reflection from each resistor and rod came from the "
    "method of moments, and Eq. 2 only describes the resulting current."
)
_FEED = (
    "S11 was predicted by the same method of moments, through a feed network whose constants were "
    "fitted with it."
)
_MODELS = {
    "eq21": "the traveling-wave theory of Iizuka and King [1] (Eq. 21), with no reflected wave",
    "loaded": _WITH_REFLECTION,
    "full-wave": _WITH_REFLECTION,
}
_CORRECTIONS = {
    "gate": "Echoes were removed by a time gate from {start_ns:.1f} to {stop_ns:.1f} ns.",
    "drift": "Drift was removed by returning to the first position.",
    "gain": "Gain was found by substituting a reference antenna.",
}
_MEASURED = {
    "pattern": "the E-plane pattern",
    "current": "the current along one arm",
    "s11": "S11 at the feed",
}


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _corrected(correction: Correction) -> str:
    try:
        return _CORRECTIONS[correction.name].format_map(correction.details)
    except (KeyError, ValueError):
        return correction.text


def _corrections(fit: FitResult) -> list[str]:
    """A sentence for each kind of correction, however many files it was made to."""
    done = (_corrected(one) for data in fit.data for one in data.measurement.corrections)
    return [
        f"{first.removesuffix('.')} for the first data set, and similarly for the rest."
        if others
        else first
        for first, *others in alike(done)
    ]


def _measurement(series: sweep.Series) -> list[str]:
    fit, data = series[len(series) // 2], sweep.all_data(series)
    ranges = "; ".join(describe.range_texts(fit))
    loads = list(dict.fromkeys(impedance_text(one.load) for one in data if one.load is not None))
    antenna = describe.antenna_text(fit, in_wavelengths=len(series) == 1)
    kinds = list(dict.fromkeys(_MEASURED[one.measurement.kind] for one in data))
    how = {"": "measured", "simulated data": "simulated"}.get(describe.simulated_label(data))
    return [
        f"The V-antenna had these dimensions: {antenna}.",
        f"Each arm was loaded with {' or '.join(loads)}." * bool(loads),
        f"We {how or 'measured or simulated'} {_listed(kinds)} at {sweep.band_text(series)} "
        f"({describe.readings_text(*data)}).",
        f"Range conditions: {ranges}." * bool(ranges),
        *_corrections(fit),
    ]


def _outcome(fit: FitResult) -> str:
    names = [n for n in [*describe.headline(fit), "gain_dbi"] if determined(estimate_of(fit, n))]
    found = _listed([equation_text(fit, name) for name in names if not is_given(fit, name)])
    residual = percent(max(data.residual_rms for data in fit.data))
    left = f"an RMS residual of {'at most ' * (len(fit.data) > 1)}{residual} of the peak"
    return f"The fit gave {found}, with {left}." if found else f"The fit left {left}."


def method_text(series: sweep.Series, versions: Mapping[str, str]) -> str:
    """What was measured, how it was fitted, and what came out. [1] is Iizuka and King."""
    fit = series[0]
    tools = _listed([f"{name} {versions.get(name, '')}".strip() for name in ("vantenna", "lmfit")])
    sentences = [
        *_measurement(series),
        f"Using {tools}, the readings were fitted by maximum likelihood to "
        f"{_MODELS.get(fit.model, f'the {fit.model} model')}.",
        _CORRECTED if any(one.is_corrected for one in series) else "",
        _GROUNDED if fit.antenna.is_grounded else "",
        _FEED if any(data.measurement.kind == "s11" for data in fit.data) else "",
        f"Settings: {settings}." if (settings := describe.settings_text(fit)) else "",
    ]
    poor = sum(one.verdict == "poor" for one in series)
    if poor == len(series):
        return " ".join(filter(None, [*sentences, "The model did not describe the readings."]))
    if len(series) == 1:
        sentences += [_outcome(fit), describe.verdict_caution(fit)]
    elif poor:
        where = counted(poor, "frequency", "frequencies")
        sentences.append(f"At {where} the model did not describe the readings.")
    budgets = {key for one in series for e in one.parameters.values() for key in e.budget}
    sources = ["noise", "the model's error"]
    sources += ["the stated tolerances"] * bool(budgets - {"noise", "model", "shared_apex"})
    sentences.append(f"Intervals are at 95 % confidence, and allow for {_listed(sources)}.")
    return " ".join(filter(None, sentences))
