"""From a reading to what every command uses: its range, drift, gate, frequency and gain."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from vantenna import ingest
from vantenna.core.errors import InputError
from vantenna.core.measurement import Pattern
from vantenna.core.reading import Cut, Note, Reading
from vantenna.core.units import SPEED_OF_LIGHT, format_frequency
from vantenna.corrections import gate as gating
from vantenna.corrections.drift import without_drift
from vantenna.corrections.gain import in_dbi, short_range_warning
from vantenna.corrections.reference_check import other_cables_warning
from vantenna.ingest.choose import at_frequency
from vantenna.workflows.experiment.keys import located
from vantenna.workflows.experiment.plan import FilePlan, plan_of
from vantenna.workflows.experiment.reference import known_gain, read_reference

#: The code of a warning that an export need not pass on.
THIS_RUN = "this_run"


def read_corrected(source: Any, keys: Mapping[str, Any]) -> Reading:
    """Everything in a source, with the hints and corrections that `keys` holds."""
    plan, hints = plan_of(keys)
    return corrected(ingest.read(source, hints), plan)


def scans(reading: Reading, kind: str | None = "pattern") -> list[list[Any]]:
    """Each scan of a kind, or of either, as its measurements at its several frequencies."""
    found: dict[tuple[str, str], list[Any]] = {}
    for m in reading.measurements:
        if kind in (None, m.kind):
            found.setdefault((m.kind, m.label), []).append(m)
    return list(found.values())


def _each_scan(
    reading: Reading, change: Callable[[list[Any]], Sequence[Any]], kind: str | None = "pattern"
) -> Reading:
    """The reading with `change` made to each of its `scans`. It drops a cut by giving None."""
    new = {m: m for m in reading.measurements}
    for scan in scans(reading, kind):
        new.update(zip(scan, change(scan), strict=True))
    cuts = (replace(cut, measurement=m) for cut in reading.cuts if (m := new[cut.measurement]))
    return replace(reading, cuts=tuple(cuts))


def _warned(
    reading: Reading, topic: Literal["assumed", "skipped"], texts: Iterable[str], code: str = ""
) -> Reading:
    notes = [Note(topic, text, "warning", code) for text in texts if text]
    return replace(reading, notes=(*reading.notes, *notes)) if notes else reading


def narrowed(reading: Reading, keep: Callable[[Cut], object], text: str, code: str = "") -> Reading:
    """The cuts to keep, with a warning if that is not all. With none to keep, they all stay."""
    cuts = tuple(filter(keep, reading.cuts))
    if len(cuts) in (0, len(reading.cuts)):
        return reading
    return _warned(replace(reading, cuts=cuts), "skipped", [text], code)


def could_gate(reading: Reading) -> bool:
    """Whether the reading holds a sweep that a time gate could clean."""
    return any(len(scan) > 1 and not gating.sweep_problems(scan) for scan in scans(reading))


def _cleaned(
    reading: Reading, drift: bool | None, gate: gating.GateRequest | None, warnings: list[str]
) -> Reading:
    if drift is not False and any(m.visits for m in reading.measurements):
        reading = _each_scan(reading, lambda scan: without_drift(scan, bool(drift), warnings), None)
    if gate is None:
        return reading
    try:
        return _each_scan(reading, lambda scan: gating.gate_sweep(scan, gate, warnings))
    except InputError as error:
        raise InputError(f"{reading.source} cannot be gated. {error}") from None


def _reference(
    plan: FilePlan, sweep: list[Pattern], arm: float | None, warnings: list[str]
) -> list[Pattern]:
    """The reference's readings, corrected as far as they can be like the V's `sweep`."""
    source = located(plan.keys.reference, plan.folder, "reference (--reference)")
    reading = read_reference(source, plan.hints)
    request = None
    own: list[str] = []
    if doubt := other_cables_warning(sweep, scans(reading)[0], arm):
        own.append(doubt)
    if gate := gating.gate_of(sweep[0]):
        if could_gate(reading):
            request = gating.GateRequest(like=gate)
        elif not reading.measurements[0].correction("gate"):
            own.append("it is no sweep that can be gated, so its echoes are in the gain.")
    reading = _cleaned(reading, plan.keys.drift, request, own)
    own += [note.text for note in reading.all_notes if note.weight == "warning"]
    warnings += [f"the reference, {reading.source}: {text}" for text in own]
    return [m for scan in scans(reading) for m in scan]


def _with_gain(
    reading: Reading, whole: Reading, plan: FilePlan, arm: float | None, warnings: list[str]
) -> Reading:
    """`whole` is the reading before its frequencies were chosen."""
    sweeps = {sweep[0].label: sweep for sweep in scans(whole)}
    gain = known_gain(plan.keys.reference_gain, plan.folder, warnings)
    warnings += [note.text for note in reading.all_notes if note.code == "antenna_port"]

    def substitute(scan: list[Pattern]) -> list[Pattern | None]:
        reference = _reference(plan, sweeps[scan[0].label], arm, warnings)
        try:
            found = in_dbi(scan, reference, gain, arm, warnings)
        except InputError as error:
            raise InputError(f"{reading.source}: {error}") from None
        return [m and replace(m, files=(*m.files, *reference[0].files)) for m in found]

    return _each_scan(reading, substitute)


def _cautioned(reading: Reading, arm: float | None, size: float | None) -> Reading:
    """With the warnings for this V and these frequencies, about earlier corrections too."""
    if not any(m.corrections for m in reading.measurements):
        return reading
    patterns = [m for scan in scans(reading) for m in scan]
    texts = [gating.doubtful_bands_warning(patterns, arm)]
    texts += [gating.short_gate_warning(pattern, arm) for pattern in patterns[:1]]
    if in_gain := [pattern for pattern in patterns if pattern.correction("gain")]:
        texts.append(short_range_warning(in_gain, size))
    return _warned(reading, "assumed", texts, THIS_RUN)


def corrected(reading: Reading, plan: FilePlan, said: list[str] | None = None) -> Reading:
    """The reading as the plan asks for it, with a note for each warning.

    `said` takes the warnings about the choice of frequency, which only a fit needs.
    """
    keys = plan.keys
    warnings: list[str] = []
    if (keys.reference is None) != (keys.reference_gain is None):
        raise InputError(
            f"{reading.source}: a gain needs both the reference antenna's readings (--reference) "
            "and its gain (--reference-gain)."
        )
    own = sorted({m.frequency for m in reading.measurements if m.frequency})
    hertz = plan.design_frequency or plan.frequency or (own[0] if len(own) == 1 else None)
    if stated := plan.range(reading.source, hertz):
        reading = _each_scan(reading, lambda s: [replace(m, range=stated.over(m.range)) for m in s])
    gate, arm, size = plan.gate, None, None
    asked = gate or keys.reference is not None
    if asked or any(m.corrections for m in reading.measurements):
        centre = (own[0] + own[-1]) / 2 if own else hertz
        arm, size = plan.arm(hertz, centre), plan.size(hertz, centre)
    if asked and not scans(reading):
        warnings.append("only patterns are gated or given a gain, so this is left as it is.")
    gate = gate and replace(gate, ringing=arm and 2 * arm / SPEED_OF_LIGHT)
    reading = _cleaned(reading, keys.drift, gate, warnings)
    if keys.drift and not any(m.correction("drift") for m in reading.measurements):
        warnings.append("there is no usable return to the first position to correct drift by.")
    whole = reading
    if plan.frequency or said is not None:
        said = [] if said is None else said
        cuts = at_frequency(reading, list(reading.cuts), plan.frequency, plan.hints, said)
        reading = replace(reading, cuts=tuple(cuts))
    if keys.reference is not None:
        reading = _with_gain(reading, whole, plan, arm, warnings)
    return _cautioned(_warned(reading, "assumed", warnings), arm, size)


def without_edges(reading: Reading, plan: FilePlan) -> Reading:
    """The reading without a gated sweep's edge frequencies, unless they are asked for."""
    if not (count := sum(gating.gate_mark(m) == "edge" for m in reading.measurements)):
        return reading
    if plan.frequency or plan.keys.keep_edges or count == len(reading.cuts):
        which = format_frequency(plan.frequency) if plan.frequency else f"each of {count} patterns"
        text = f"{which} is near the edge of the gated band, where a gate is least accurate."
        return _warned(reading, "skipped", [text])
    text = (
        f"left out {count} patterns near the edges of the gated band. To use them, give "
        "--keep-edges (in TOML, keep_edges = true)."
    )
    return narrowed(reading, lambda cut: gating.gate_mark(cut.measurement) != "edge", text)
