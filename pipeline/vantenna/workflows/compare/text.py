"""A comparison, for the terminal."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from vantenna.core.text import one_line
from vantenna.core.units import format_frequency
from vantenna.report.digits import compact_text, number_text
from vantenna.report.quantities import quantity
from vantenna.report.terminal import Text
from vantenna.workflows.compare.document import comparison_document
from vantenna.workflows.compare.findings import Findings
from vantenna.workflows.compare.overlay import STRONG_DB
from vantenna.workflows.compare.parameters import ComparedFit

_FITS_ACROSS = 3
_SPREAD = f"count where both are within {STRONG_DB} dB of their peaks."
#: Columns of a table: heading, key in the JSON, format and unit.
_MERITS = (
    ("Peak", "peak_level_db", ".2f", " dB"),
    ("Beamwidth", "beamwidth_deg", ".1f", "°"),
    ("Sidelobes", "sidelobe_level_db", ".1f", " dB"),
    ("Front to back", "front_to_back_db", ".1f", " dB"),
)
_ROTATION = ("Rotation", "rotation_deg", "+.2f", "°")
_PHASE = ("Phase RMS", "rms_phase_deg", ".1f", "°")
#: Where the largest difference lies, by the unit that ends its key: format and unit.
_PLACES = {"deg": (".1f", "°"), "m": (".3g", " m"), "wavelength": (".3g", " λ")}


def _table(text: Text, rows: Iterable[Sequence[str]]) -> None:
    text.columns([[f"  {first}", *rest] for first, *rest in rows], 1)


def _key(text: Text, title: str, names: Iterable[tuple[str, Sequence[str]]]) -> None:
    """List the labels with their remarks, under the numbers that stand for them."""
    text.lines += [""] * bool(text.lines) + [title]
    for number, (label, remarks) in enumerate(names, start=1):
        text.say(label + f" ({', '.join(remarks)})" * bool(remarks), f"  {number}  ")
    text.lines.append("")


def _differences(text: Text, curves: Sequence[Any], own: Sequence[str], unit: str) -> None:
    """A row for each curve that has a reference, with one column that is its kind's `own`.

    The offset is what brings the curve's levels to its reference's own.
    """
    numbers = {curve["label"]: number for number, curve in enumerate(curves, start=1)}
    offsets = {curve["label"]: curve["offset_db"] for curve in curves}
    heading, key, form, symbol = own
    rows = [["Curves", "Offset", heading, "RMS of peak", "RMS", "Largest"]]
    rows += [
        [
            f"{numbers[curve['label']]} − {numbers[d['reference']]}",
            number_text(curve["offset_db"] - offsets[d["reference"]], "+.2f", " dB"),
            number_text((curve | d)[key], form, symbol),
            number_text(100 * d["rms_amplitude"], ".1f", " %"),
            number_text(d["rms_db"], ".2f", " dB"),
            number_text(d["largest_db"], "+.1f", " dB")
            + f" at {number_text(d[f'largest_at_{unit}'], *_PLACES[unit])}",
        ]
        for curve in curves
        if (d := curve["difference"])
    ]
    if len(rows) > 1:
        _table(text, rows)
    else:
        text.say("They share no range.", "  ")


def _patterns(text: Text, comparison: Findings, curves: Sequence[Mapping[str, Any]]) -> None:
    _key(text, "Patterns", ((p.curve.label, p.curve.remarks) for p in comparison.patterns))
    _differences(text, curves, _ROTATION, "deg")
    scale = "The offset makes the peaks equal" if comparison.normalised else "Levels are as read"
    if powers := [str(i) for i, c in enumerate(curves, start=1) if c["scaled_by"] == "power"]:
        scale += f" (for {', '.join(powers)}, the power over the shared angles)"
    turned = "the rotation, between files, is the one that matches best"
    turn = turned if comparison.aligned else "angles are as read"
    text.say(f"{scale}, and {turn}. Differences in dB {_SPREAD}", "  ")
    text.lines.append("")
    rows = [["Curve", *(heading for heading, *_ in _MERITS)]]
    for number, curve in enumerate(curves, start=1):
        rows.append([str(number), *(number_text(curve[key], *how) for _, key, *how in _MERITS)])
    _table(text, rows)


def _currents(text: Text, comparison: Findings, curves: Sequence[Mapping[str, Any]]) -> None:
    _key(text, "Currents", ((p.curve.label, p.curve.remarks) for p in comparison.currents))
    _differences(text, curves, _PHASE, comparison.position_unit)
    scaled = "The offset makes the power over the shared length equal"
    scale = scaled if comparison.normalised else "Levels are as read"
    shift = "a constant phase is taken out" if comparison.aligned else "phases are as read"
    text.say(f"{scale}, and {shift}. Differences in dB and phase {_SPREAD}", "  ")


def _sweeps(text: Text, comparison: Findings, sweeps: Sequence[Mapping[str, Any]]) -> None:
    _key(text, "S11", ((one.label, one.remarks) for one in comparison.s11))
    rows = [["Sweep", "Least SWR", "Most", "RMS of S11", "of |S11|", "Largest"]]
    for number, sweep in enumerate(sweeps, start=1):
        cells = ["–"] * 3
        if d := sweep["difference"]:
            cells = [number_text(d[key], ".3f") for key in ("rms_complex", "rms_magnitude")]
            place = format_frequency(d["largest_at_hz"], 4)
            cells.append(f"{number_text(d['largest_magnitude'], '+.3f')} at {place}")
        ratios = (number_text(sweep[key], ".2f") for key in ("swr_min", "swr_max"))
        rows.append([str(number), *ratios, *cells])
    _table(text, rows)
    text.say("The last three are differences from the first, over the frequencies shared.", "  ")


def _cell(compared: ComparedFit, name: str) -> str:
    if name not in compared.estimates:
        return "–"
    estimate = compared.estimates[name]
    status = {"fixed": " fixed", "at_bound": " at bound"}.get(estimate.status, "")
    mark = {True: " agrees", False: " DIFFERS", None: ""}[compared.agrees[name]]
    return compact_text(estimate, exact=estimate.status == "fixed") + status + mark


def _fits(text: Text, fits: Sequence[ComparedFit]) -> None:
    about = ((c.label, [format_frequency(c.fit.frequency_hz), c.fit.model]) for c in fits)
    _key(text, "Fits", about)
    numbers = {compared.label: number for number, compared in enumerate(fits, start=1)}
    for start in range(0, len(fits), _FITS_ACROSS):
        some = fits[start : start + _FITS_ACROSS]
        rows = [["Fit"], ["Verdict"]]
        for c in some:
            against = f", against {numbers[c.reference]}" if c.reference else ""
            rows[0].append(f"{numbers[c.label]}{against}")
            rows[1].append(c.fit.verdict.replace("poor", "POOR: do not use"))
        for name in dict.fromkeys(name for c in some for name in c.estimates):
            shown = quantity(name)
            title = one_line(shown.symbol or shown.label) + f" ({shown.unit})" * bool(shown.unit)
            rows.append([title, *(_cell(c, name) for c in some)])
        _table(text, rows)
        text.lines.append("")
    text.say("Two figures agree if their 95 % intervals overlap.", "  ")


def comparison_text(comparison: Findings) -> str:
    """The differences between patterns and between currents, then the parameters side by side."""
    text, document = Text.for_terminal(), comparison_document(comparison)
    if comparison.patterns:
        _patterns(text, comparison, document["patterns"])
    if comparison.currents:
        _currents(text, comparison, document["currents"])
    if comparison.s11:
        _sweeps(text, comparison, document["s11"])
    if len(comparison.fits) > 1:
        _fits(text, comparison.fits)
    return str(text)
