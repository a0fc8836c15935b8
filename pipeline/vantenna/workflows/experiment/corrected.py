"""From a reading to what every command uses: its range, drift, gate, frequency and gain."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Any

from vantenna import ingest
from vantenna.core.errors import InputError
from vantenna.core.measurement import Pattern
from vantenna.core.range import Range
from vantenna.core.reading import Cut, Note, Reading
from vantenna.core.units import (
    SPEED_OF_LIGHT,
    format_frequency,
    parse_frequency,
    parse_length,
    parse_quantity,
    with_tolerance,
)
from vantenna.corrections.delays import Gate
from vantenna.corrections.drift import without_drift
from vantenna.corrections.gain import in_dbi, too_near
from vantenna.corrections.gate import GateRequest, cuts_ringing, gate_sweep, is_edge, sweep_problems
from vantenna.ingest.choose import at_frequency
from vantenna.ingest.hints import HintKeys, Hints, split_scopes
from vantenna.ingest.range_keys import RangeKeys, parse_range
from vantenna.ingest.schema import checked
from vantenna.workflows.experiment.keys import CorrectionKeys, located
from vantenna.workflows.experiment.reference import known_gain, read_reference

#: What `inspect`, `compare`, `export` and `read` take beside the reading hints.
_LENGTHS = ("arm_length", "end_length", "distance")
_KEYS = (*CorrectionKeys.model_fields, *_LENGTHS, "frequency")
#: The code of a warning that an export need not pass on.
THIS_RUN = "this_run"
_GATE = "gate (--gate)"


@dataclass(frozen=True)
class Plan:
    """What is asked for one file. Lengths stay as typed until its frequency is known."""

    keys: CorrectionKeys
    hints: Hints
    #: The one frequency wanted, in Hz.
    frequency: float | None = None
    #: Each overrides those before it, and the file's own.
    ranges: Sequence[RangeKeys] = ()
    arm_length: Any = None
    end_length: Any = None
    #: What a length in wavelengths is measured at, if not at `frequency`.
    design_frequency: float | None = None
    #: Where the reference's files are.
    folder: Path = field(default_factory=Path)

    @property
    def gate(self) -> GateRequest | None:
        return _gate_request(self.keys.gate)


def plan_of(keys: Mapping[str, Any]) -> tuple[Plan, dict[str, Any]]:
    """The plan in a mapping of flags or arguments, and the reading hints that are left of it."""
    hints = {key: value for key, value in keys.items() if key not in _KEYS}
    arm, end, distance = (_with_unit(keys.get(key), "m") for key in _LENGTHS)
    own = {key: keys.get(key) for key in CorrectionKeys.model_fields}
    common = Hints(checked(HintKeys, split_scopes(hints, "hints")[""], "hints"))
    ranges = [RangeKeys(distance="far" if distance == "inf m" else distance)]
    hertz = one_frequency(_with_unit(keys.get("frequency"), "Hz"), "frequency (--frequency)")
    return Plan(checked(CorrectionKeys, own, ""), common, hertz, ranges, arm, end), hints


def one_frequency(text: object, name: str) -> float | None:
    """A stated frequency in Hz; None if it is "all" or not stated."""
    if text is None or str(text).strip().lower() == "all":
        return None
    # "1.001 GHz" and "1001 MHz" have to give the same float.
    return float(f"{parse_frequency(text, name):.13g}")


def read_corrected(source: Any, keys: Mapping[str, Any]) -> Reading:
    """Everything in a source, with the hints and corrections that `keys` holds."""
    plan, hints = plan_of(keys)
    return corrected(ingest.read(source, hints), plan)


def _with_unit(value: Any, unit: str) -> Any:
    plain = isinstance(value, Real) and not isinstance(value, bool)
    return f"{float(value)!r} {unit}" if plain else value


def _gate_request(gate: Any) -> GateRequest | None:
    if gate is None or str(gate).strip().lower() in ("off", "none", "false"):
        return None
    if str(gate).strip().lower() in ("auto", "true"):
        return GateRequest()
    parts = gate if isinstance(gate, list | tuple) else [gate]
    parts = re.split(r"\s*:\s*", ":".join(str(_with_unit(part, "s")) for part in parts))
    if len(parts) == 2 and re.fullmatch(r"[-+\d.]+", parts[0]):
        parts[0] += re.sub(r"^[-+\d.]+", "", parts[1])  # "88:95 ns"
    try:
        times = [parse_quantity(part, "time", _GATE) for part in parts]
    except InputError:
        times = []
    if len(times) == 1 and 0 < times[0] < 1e-3:
        return GateRequest(span=times[0])
    if len(times) == 2 and -1e-3 < times[0] < times[1] < 1e-3:
        return GateRequest(ends=(times[0], times[1]))
    raise InputError(
        f"{_GATE}: cannot use '{gate}'. Write auto, a span like '6 ns', or two rising ends like "
        "'88 ns:95 ns'."
    )


def _arm(plan: Plan, hertz: float | None, centre: float | None) -> float | None:
    """h + h_T in metres, if it is known."""

    def metres(text: Any, key: str) -> float:
        name = f"{key} (--{key.replace('_', '-')})"
        value, _ = with_tolerance(text, lambda part: parse_length(part, name, hertz), name)
        if value < 0 or (value == 0 and key == "arm_length"):
            raise InputError(f"{name}: it must be positive, not '{text}'.")
        return value

    if plan.arm_length is None:
        return None
    quarter = SPEED_OF_LIGHT / centre / 4 if centre else 0.0
    end = quarter if plan.end_length is None else metres(plan.end_length, "end_length")
    return metres(plan.arm_length, "arm_length") + end


def _sweeps(cuts: Sequence[Cut]) -> list[list[int]]:
    """The places of the cuts that are one scan at several frequencies."""
    places: dict[tuple[str, str], list[int]] = {}
    for i, cut in enumerate(cuts):
        places.setdefault((cut.measurement.kind, cut.measurement.label), []).append(i)
    return list(places.values())


def _each_sweep(
    cuts: Sequence[Cut], change: Callable[[list[Any]], Sequence[Any]], kind: str | None = None
) -> list[Cut]:
    """The cuts, with `change` made to each scan of a kind. It drops a cut by giving None."""
    measurements = [cut.measurement for cut in cuts]
    for places in _sweeps(cuts):
        if kind in (None, measurements[places[0]].kind):
            for i, new in zip(places, change([measurements[i] for i in places]), strict=True):
                measurements[i] = new
    pairs = zip(cuts, measurements, strict=True)
    return [cut if m is cut.measurement else replace(cut, measurement=m) for cut, m in pairs if m]


def could_gate(reading: Reading) -> bool:
    """Whether the reading holds a sweep that a time gate could clean."""
    scans = ([reading.cuts[i].measurement for i in places] for places in _sweeps(reading.cuts))
    patterns = ([m for m in scan if isinstance(m, Pattern)] for scan in scans)
    return any(len(scan) > 1 and not sweep_problems(scan) for scan in patterns)


def _cleaned(
    reading: Reading, drift: bool | None, gate: GateRequest | None, warnings: list[str]
) -> list[Cut]:
    cuts = list(reading.cuts)
    if drift is not False:
        cuts = _each_sweep(cuts, lambda scan: without_drift(scan, bool(drift), warnings))
    if gate is None:
        return cuts
    try:
        return _each_sweep(cuts, lambda scan: gate_sweep(scan, gate, warnings), "pattern")
    except InputError as error:
        raise InputError(f"{reading.source} cannot be gated. {error}") from None


def _reference(plan: Plan, like: Pattern, warnings: list[str]) -> list[Pattern]:
    """The reference's readings, corrected as far as they can be like the V's."""
    source = located(plan.keys.reference, plan.folder, "reference (--reference)")
    reading = read_reference(source, plan.hints)
    request, own = None, list[str]()
    if gate := like.correction("gate"):
        found = [m for m in reading.measurements if isinstance(m, Pattern)]
        if not sweep_problems(found):
            ends = (float(gate.details[f"{key}_ns"]) * 1e-9 for key in ("start", "direct", "stop"))
            request = GateRequest(like=Gate(*ends))
        elif not found[0].correction("gate"):
            own.append("it is no sweep that can be gated, so its echoes are in the gain.")
    cuts = _cleaned(reading, plan.keys.drift, request, own)
    own += [note.text for note in reading.all_notes if note.weight == "warning"]
    warnings += [f"the reference, {reading.source}: {text}" for text in own]
    return [cut.measurement for cut in cuts if isinstance(cut.measurement, Pattern)]


def _with_gain(reading: Reading, plan: Plan, arm: float | None, warnings: list[str]) -> list[Cut]:
    gain = known_gain(plan.keys.reference_gain, plan.folder)
    warnings += [note.text for note in reading.all_notes if note.code == "antenna_port"]

    def substitute(scan: list[Pattern]) -> list[Pattern | None]:
        reference = _reference(plan, scan[0], warnings)
        try:
            found = in_dbi(scan, reference, gain, arm, warnings)
        except InputError as error:
            raise InputError(f"{reading.source}: {error}") from None
        return [m and replace(m, files=(*m.files, *reference[0].files)) for m in found]

    return _each_sweep(reading.cuts, substitute, "pattern")


def _against_the_antenna(cuts: Sequence[Cut], arm: float | None) -> list[Note]:
    """Warnings that rest on the V's size. They hold for corrections made earlier, too."""
    patterns = [m for cut in cuts if isinstance(m := cut.measurement, Pattern)]
    texts = [cuts_ringing(pattern, arm) for pattern in patterns[:1]]
    if in_gain := [pattern for pattern in patterns if pattern.correction("gain")]:
        texts.append(too_near(in_gain, arm))
    return [Note("assumed", text, "warning", THIS_RUN) for text in texts if text]


def corrected(reading: Reading, plan: Plan, said: list[str] | None = None) -> Reading:
    """The reading as the plan asks for it, with a note for each warning.

    `said` takes the warnings about the choice of frequency, which only a fit needs.
    """
    keys, warnings = plan.keys, list[str]()
    if (keys.reference is None) != (keys.reference_gain is None):
        raise InputError(
            f"{reading.source}: a gain needs both the reference antenna's readings (--reference) "
            "and its gain (--reference-gain)."
        )
    own = sorted({m.frequency for m in reading.measurements if m.frequency})
    hertz = plan.design_frequency or plan.frequency or (own[0] if len(own) == 1 else None)
    stated = Range()
    for one in plan.ranges:
        stated = parse_range(one, reading.source, hertz).over(stated)
    cuts = _each_sweep(
        reading.cuts,
        lambda scan: [replace(m, range=stated.over(m.range)) for m in scan],
        "pattern",
    )
    gate, arm = plan.gate, None
    asked = gate or keys.reference is not None
    if asked or any(m.corrections for m in reading.measurements):
        arm = _arm(plan, hertz, (own[0] + own[-1]) / 2 if own else hertz)
    if asked and not any(cut.measurement.kind == "pattern" for cut in cuts):
        warnings.append("only patterns are gated or given a gain, so this is left as it is.")
    gate = gate and replace(gate, ringing=arm and 2 * arm / SPEED_OF_LIGHT)
    cuts = _cleaned(replace(reading, cuts=tuple(cuts)), keys.drift, gate, warnings)
    if keys.drift and not any(cut.measurement.correction("drift") for cut in cuts):
        warnings.append("there is no usable return to the first position to correct drift by.")
    if plan.frequency or said is not None:
        cuts = at_frequency(reading, cuts, plan.frequency, plan.hints, [] if said is None else said)
    if keys.reference is not None:
        cuts = _with_gain(replace(reading, cuts=tuple(cuts)), plan, arm, warnings)
    notes = [Note("assumed", text, "warning") for text in dict.fromkeys(warnings)]
    notes += _against_the_antenna(cuts, arm)
    return replace(reading, cuts=tuple(cuts), notes=(*reading.notes, *notes))


def without_edges(reading: Reading, plan: Plan) -> Reading:
    """The reading without a gated sweep's edge frequencies, unless they are asked for."""
    inner = [
        c for c in reading.cuts if not (c.measurement.kind == "pattern" and is_edge(c.measurement))
    ]
    if not (count := len(reading.cuts) - len(inner)):
        return reading
    if plan.frequency or plan.keys.keep_edges or not inner:
        inner = list(reading.cuts)
        which = format_frequency(plan.frequency) if plan.frequency else f"each of {count} patterns"
        text = f"{which} is near the edge of the gated band, where a gate is least accurate."
    else:
        text = (
            f"left out {count} patterns near the edges of the gated band. To use them, give "
            "--keep-edges (in TOML, keep_edges = true)."
        )
    return replace(
        reading, cuts=tuple(inner), notes=(*reading.notes, Note("skipped", text, "warning"))
    )
