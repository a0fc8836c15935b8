"""What is asked for one file, beyond reading it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vantenna.core.errors import InputError
from vantenna.core.range import Range
from vantenna.core.units import SPEED_OF_LIGHT, as_typed, parse_frequency, parse_quantity, span_ends
from vantenna.corrections.gate import GateRequest
from vantenna.ingest.hints import HintKeys, Hints, split_scopes
from vantenna.ingest.range_keys import RangeKeys, parse_range
from vantenna.ingest.schema import checked
from vantenna.models.wires import straight_v
from vantenna.theory.apex import optimum_apex_angle
from vantenna.workflows.experiment.keys import AntennaKeys, CorrectionKeys

_GATE = "gate (--gate)"
#: What `inspect`, `compare`, `export` and `read` take beside the reading hints.
_KEYS = (*CorrectionKeys.model_fields, "arm_length", "end_length", "distance", "frequency")


@dataclass(frozen=True)
class FilePlan:
    """Lengths stay as typed until the file's frequency is known."""

    keys: CorrectionKeys
    hints: Hints
    #: The one frequency wanted, in Hz.
    frequency: float | None
    #: Each overrides those before it, and the file's own.
    ranges: Sequence[RangeKeys]
    antenna: AntennaKeys
    #: What a length in wavelengths is measured at, if not at `frequency`.
    design_frequency: float | None = None
    #: Where the reference's files are.
    folder: Path = Path()

    @property
    def gate(self) -> GateRequest | None:
        return _gate_request(self.keys.gate)

    def range(self, source: str, hertz: float | None) -> Range | None:
        """What is stated of the range, if anything."""
        stated = None
        for keys in self.ranges:
            if keys.model_fields_set & RangeKeys.model_fields.keys():
                stated = parse_range(keys, source, hertz).over(stated or Range())
        return stated

    def arm(self, hertz: float | None, centre: float | None) -> float | None:
        """h + h_T in metres, if it is known. An unstated h_T is λ/4 at the band's `centre`."""
        if self.antenna.arm_length is None:
            return None
        antenna = self.antenna.antenna(hertz, "")
        quarter = SPEED_OF_LIGHT / centre / 4 if centre else 0.0
        return antenna.arm_length + (quarter if antenna.end_length is None else antenna.end_length)

    def size(self, hertz: float | None, centre: float | None) -> float | None:
        """D in metres, as `design` has it: with the stated apex angle, or else with Eq. 13's."""
        if not ((reach := self.arm(hertz, centre)) and centre):
            return None
        antenna = self.antenna.antenna(hertz, "")
        wavelengths = antenna.arm_length * (hertz or centre) / SPEED_OF_LIGHT
        apex = antenna.apex_angle or optimum_apex_angle(min(max(wavelengths, 0.5), 100))
        return straight_v(reach, 0.0, 0.0, apex).size


def plan_of(keys: Mapping[str, Any]) -> tuple[FilePlan, dict[str, Any]]:
    """The plan in a mapping of flags or arguments, and the reading hints that are left of it."""
    own = {key: as_typed(key, keys.get(key)) for key in _KEYS}
    hints = {key: value for key, value in keys.items() if key not in _KEYS}
    plan = FilePlan(
        keys=checked(CorrectionKeys, {key: own[key] for key in CorrectionKeys.model_fields}, ""),
        hints=Hints(checked(HintKeys, split_scopes(hints, "hints")[""], "hints")),
        frequency=one_frequency(own["frequency"], "frequency (--frequency)"),
        ranges=[RangeKeys(distance=own["distance"])],
        antenna=AntennaKeys(arm_length=own["arm_length"], end_length=own["end_length"]),
    )
    return plan, hints


def one_frequency(text: object, name: str) -> float | None:
    """A stated frequency in Hz; None if it is "all" or not stated."""
    if text is None or str(text).strip().lower() == "all":
        return None
    return parse_frequency(text, name)


def _gate_request(gate: Any) -> GateRequest | None:
    if gate is None or str(gate).strip().lower() in ("off", "none", "false"):
        return None
    if str(gate).strip().lower() in ("auto", "true"):
        return GateRequest()
    try:
        times = [parse_quantity(part, "time", _GATE) for part in span_ends("gate", gate)]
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
