"""Phrases about a fit that the terminal, the figures and the page share."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import PureWindowsPath

from vantenna.core.file_names import files_name
from vantenna.core.measurement import Pattern
from vantenna.core.parameter import ALPHA, APEX, ZC, family, numbered
from vantenna.core.pattern_figures import pattern_figures
from vantenna.core.range import Range
from vantenna.core.result import Failure, FitResult, FittedData, note_warning
from vantenna.core.text import percent
from vantenna.core.units import SPEED_OF_LIGHT, format_length
from vantenna.report.digits import counted, determined, impedance_text, minus, value_text
from vantenna.report.quantities import estimate_of, is_given, is_open, quantity, usable, with_unit
from vantenna.report.repeats import files_together, once_each

DO_NOT_USE = "Do not use these figures: the model does not describe this measurement."

_SIZES = {
    "arm_length": "arm",
    "end_length": "end section",
    "wire_radius": "wire radius",
    "feed_gap": "feed gap",
    "height": "apex height",
    "tip_height": "tip height",
}
_ANGLES = {"apex_angle": "stated apex angle", "slope": "slope"}
_CAUSES = {
    "insulation": "a wave slower than light",
    "near_field": "a curved wavefront",
    "ground": "a cut above the plane of the V",
    "echo": "a second path",
    "imbalance": "current on the feed line, or unequal arms",
    "load": "the stated resistor",
    "broken_wire": "a strong echo from along an arm",
    "dimensions": "another length or frequency than stated",
    "levels": "the unit or sign of the levels",
    "settings": "what was fixed or bounded, or the model chosen",
    "turntable": "an angle that is misread round the turn",
    "sparse": "too few readings to check the model",
}


def simulated_label(data: Iterable[FittedData]) -> str:
    """Says so if any of the data come from a solver or a simulator; otherwise empty."""
    flags = [one.measurement.simulated for one in data]
    return "" if not any(flags) else "simulated data" if all(flags) else "partly simulated data"


def headline(fit: FitResult) -> dict[str, str]:
    """The names and symbols of the parameters that the fit is for."""
    names = {APEX: "Δ", ALPHA: "α"}
    return names if all(map(is_open, fit.data)) else names | {ZC: "Z_C"}


def verdict_caution(fit: FitResult) -> str:
    """What must be read together with the verdict, lest a good one be taken to have every value."""
    if fit.verdict == "poor":
        return DO_NOT_USE
    missing = [symbol for name, symbol in headline(fit).items() if not usable(fit, name)]
    return f"Undetermined: {', '.join(missing)}." * bool(missing)


def warnings_beside_table(fit: FitResult) -> list[str]:
    """The warnings, less those that repeat a note under the table of parameters."""
    repeats = {note_warning(name, estimate) for name, estimate in fit.parameters.items()}
    return files_together(warning for warning in fit.warnings if warning not in repeats)


def data_name(data: FittedData) -> str:
    """The file or files that a data set came from and its label there, as far as it has them."""
    name, label = files_name(data.measurement), data.measurement.label
    if not label or label in (name, name.rsplit(".", 1)[0], name.partition("/")[0]):
        return name
    return f"{name}: {label}" if name else label


def data_caption(fit: FitResult, data: FittedData) -> str:
    """That name, with the resistor if the fit has several."""
    several = len({one.load for one in fit.data}) > 1
    return ", ".join(filter(None, [data_name(data), impedance_text(data.load) if several else ""]))


def data_titles(fit: FitResult) -> list[str]:
    """A title for each data set of the fit: "Pattern", "Pattern 2", "Current" and so on."""
    kinds = [data.measurement.kind.capitalize() for data in fit.data]
    places = [kinds[: i + 1].count(kind) for i, kind in enumerate(kinds)]
    return [kind + f" {place}" * (place > 1) for kind, place in zip(kinds, places, strict=True)]


def cut_title(cut: Pattern) -> str:
    """Of a cut that was not fitted."""
    kind, name = (
        "H-plane" if cut.range.plane == "H" else "Cross-polar",
        files_name(cut) or cut.label,
    )
    return f"{kind} ({name})" if name else kind


def other_cut_texts(fit: FitResult) -> list[str]:
    """A sentence for each cut that was not fitted, with an H-plane cut's figures of merit."""
    texts = []
    for cut in fit.other_cuts:
        parts = [counted(len(cut.angle), "reading"), "not fitted"]
        figures = pattern_figures(cut.angle, cut.level_db)
        if cut.range.plane == "H" and figures.beamwidth:
            parts.append(f"half-power beamwidth {math.degrees(figures.beamwidth):.1f}°")
        if cut.range.plane == "H" and figures.front_to_back_db is not None:
            parts.append(f"front-to-back ratio {figures.front_to_back_db:.1f} dB")
        texts.append(f"{cut_title(cut)}: {', '.join(parts)}.")
    return texts


def readings_text(*data: FittedData) -> str:
    """How many readings there were, and how many did not count in full."""
    parts = [counted(sum(one.points for one in data), "reading")]
    if set_aside := sum(int(one.set_aside.sum()) for one in data):
        parts.append(f"{set_aside} set aside")
    if clipped := sum(int(one.clipped.sum()) for one in data):
        parts.append(f"{clipped} at the receiver's floor")
    return ", ".join(parts)


def residual_text(data: FittedData) -> str:
    """The size of the residual."""
    text = f"RMS residual {percent(data.residual_rms)} of the peak"
    if math.isfinite(data.systematic_rms) and data.systematic_rms > 0:
        text += f" ({percent(data.systematic_rms)} systematic)"
    if data.phase_used:
        text += ", phase error included"
    return text


def antenna_sizes(fit: FitResult, *, in_wavelengths: bool = False) -> dict[str, str]:
    """The dimensions that the fit was given, with their tolerances."""
    antenna, sizes = fit.antenna, {}
    for key, name in _SIZES.items():
        if metres := getattr(antenna, key):
            sizes[name] = _toleranced(format_length, metres, antenna.tolerances.get(key))
            if in_wavelengths and key != "wire_radius":
                waves = float(f"{metres * fit.frequency_hz / SPEED_OF_LIGHT:.3g}")
                sizes[name] += f" ({waves:g} λ)"
    for key, name in _ANGLES.items():
        if radians := getattr(antenna, key):
            sizes[name] = _toleranced(_degrees, radians, antenna.tolerances.get(key))
    if antenna.is_grounded:
        sizes["resistors"] = "to ground rods"
    if soil := antenna.soil or next((one.soil for one in stated_ranges(fit) if one.soil), None):
        sizes["soil"] = str(soil)
    if antenna.image_plane:
        sizes["second arm"] = "an image in a metal plane"
    if antenna.balun:
        sizes["balun"] = f"{antenna.balun:g}:1"
    if fit.end_length_assumed:
        sizes["end section"] = "assumed to be λ/4"
    if farads := antenna.load_capacitance:
        sizes["resistor's capacitance"] = f"{farads * 1e12:g} pF"
    return sizes


def antenna_text(fit: FitResult, *, in_wavelengths: bool = True) -> str:
    """Those dimensions in a phrase."""
    sizes = antenna_sizes(fit, in_wavelengths=in_wavelengths)
    parts = [f"{name} {size}" for name, size in sizes.items()]
    return ", ".join(parts + ["open ends"] * all(map(is_open, fit.data)))


def _toleranced(written: Callable[[float], str], value: float, tolerance: float | None) -> str:
    return minus(written(value)) + (f" ± {written(tolerance)}" if tolerance else "")


def _degrees(radians: float) -> str:
    return f"{math.degrees(radians):.4g}°"


def stated_ranges(fit: FitResult) -> list[Range]:
    """The different ranges of the patterns, in the order that numbers distance_2_m and so on."""
    found = (data.measurement for data in fit.data)
    return list(dict.fromkeys(one.range for one in found if one.kind == "pattern"))


def range_values(fit: FitResult, number: int = 1) -> dict[str, tuple[float, str]]:
    """What is stated or was fitted of a range: each value, and it in words."""
    stated, found = stated_ranges(fit)[number - 1], {}
    for key in ("distance", "pivot", "elevation", "height", "beamwidth"):
        written = _degrees if key in ("elevation", "beamwidth") else format_length
        if (value := getattr(stated, key)) is not None:
            words = _toleranced(written, value, stated.tolerances.get(key))
            found[key] = value, words if value < math.inf else "far"
        name = numbered("elevation_deg" if key == "elevation" else f"{key}_m", number)
        if (fitted := estimate_of(fit, name)).value is None or fit.verdict == "poor":
            continue
        used = math.radians(fitted.value) if key == "elevation" else fitted.value
        if value is None or not math.isclose(used, value, rel_tol=1e-6):
            how = "fixed" if is_given(fit, name) else "fitted"
            how += "" if value is None else f"; stated {found[key][1]}"
            found[key] = used, f"{with_unit(value_text(fitted), quantity(name).unit)} ({how})"
    return found


def echo_texts(fit: FitResult) -> list[str]:
    """A phrase for each echo that was fitted."""
    texts = []
    for name, level in fit.parameters.items():
        kind, number = family(name)
        if kind == "echo_level_db" and usable(fit, name):
            bearing = estimate_of(fit, numbered("echo_bearing_deg", number))
            where = f" from {value_text(bearing)}°" * determined(bearing)
            texts.append(f"echo {value_text(level)} dB{where} (fitted)")
    return texts


def range_texts(fit: FitResult) -> list[str]:
    """A phrase for each different range among the fit's patterns, and one for the echoes."""
    texts = []
    for number in range(1, len(stated_ranges(fit)) + 1):
        known = range_values(fit, number)
        parts = [f"{key} {words}" for key, (_, words) in known.items()]
        texts.append(", ".join(["far field assumed"] * ("distance" not in known) + parts))
    return list(dict.fromkeys(filter(None, [*texts, ", ".join(echo_texts(fit))])))


def correction_texts(fit: FitResult) -> list[str]:
    """What was done to the readings before the fit; once, where it was done to several files."""
    corrections = (one for data in fit.data for one in data.measurement.corrections)
    return once_each(one.text for one in corrections)


def settings_text(fit: FitResult) -> str:
    """What the user asked of the fit, besides its model; empty if nothing."""
    settings = fit.settings
    parts = [f"{name} fixed at {value:g}" for name, value in settings.fix.items()]
    parts += [f"{name} from {low:g} to {high:g}" for name, (low, high) in settings.bounds.items()]
    parts += [f"{name} free" for name in settings.free]
    if settings.model == "loaded" and not settings.correction:
        parts.append("no correction term")
    parts += ["profile-likelihood intervals"] * settings.profile
    parts += ["one apex angle for all frequencies"] * settings.shared_apex
    return "; ".join(parts)


def causes_text(*fits: FitResult) -> str:
    """What the data show to be wrong, by the names of result.json; empty if nothing is."""
    counts = Counter(cause for fit in fits for cause in fit.causes)
    parts = [
        cause
        + (f" ({_CAUSES[cause]})" if cause in _CAUSES else "")
        + f" at {counted(count, 'frequency', 'frequencies')}" * (len(fits) > 1)
        for cause, count in counts.items()
    ]
    return f"{'Causes' if parts[1:] else 'Cause'} found: {'; '.join(parts)}." * bool(parts)


def _slug(source: str) -> str:
    """A few ASCII letters from an experiment's path, safe in a file name on any system."""
    path = PureWindowsPath(source)  # splits at both kinds of slash
    name = path.parent.name if path.stem == "experiment" and path.parent.name else path.stem
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode("ascii")
    return re.sub(r"[^a-z0-9]+", "-", letters.lower())[:32].strip("-")


def file_prefixes(sources: Sequence[str]) -> list[str]:
    """What the names of each experiment's files start with; nothing, if there is only one."""
    digits = len(str(len(sources)))
    names = [f"{i:0{digits}}-{_slug(source)}".rstrip("-") for i, source in enumerate(sources, 1)]
    return [f"{name}-" if len(names) > 1 else "" for name in names]


def failure_text(failure: Failure) -> str:
    """Which experiment gave no fit, and why."""
    if failure.message.startswith(failure.source):
        return failure.message
    return f"{failure.source}: {failure.message}"
