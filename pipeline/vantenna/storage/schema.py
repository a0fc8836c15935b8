"""What a stored result must hold, and the objects that it describes.

Unknown keys are ignored, since a later release may add some without changing the format.
A key that is added here needs a default, so that earlier files still open.
"""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from vantenna.core.arrays import Flags, Floats
from vantenna.core.experiment import Antenna, FitSettings, Model
from vantenna.core.measurement import Current, Measurement, Pattern, SourceFile
from vantenna.core.result import Estimate, Failure, FitResult, FittedData, Results, Status, Verdict
from vantenna.storage.document import LARGEST
from vantenna.theory.current import Arm

Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
Positive = Annotated[float, Field(ge=1 / LARGEST, le=LARGEST)]


def _floats(values: list[float | None], blank: float = math.nan) -> Floats:
    return np.array([blank if value is None else value for value in values], dtype=float)


class _Stored(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False)


class _Interval(_Stored):
    stderr: Number | None
    low: Number | None
    high: Number | None
    status: Status
    note: str

    def around(self, value: float | None) -> Estimate:
        if value is None or self.status == "undetermined":
            return Estimate(note=self.note)
        return Estimate(value, self.stderr, self.low, self.high, self.status, self.note)


class _Parameter(_Interval):
    value: Number | None


class _Antenna(_Stored):
    arm_length_m: Positive
    end_length_m: Number | None
    end_length_assumed: bool
    wire_radius_m: Number | None


class _Settings(_Stored):
    model: Model
    fix: dict[str, Number]
    bounds: dict[str, Annotated[list[Number | None], Field(min_length=2, max_length=2)]]
    free: list[str]
    profile: bool
    shared_apex: bool

    def build(self) -> FitSettings:
        bounds = {
            name: (-math.inf if low is None else low, math.inf if high is None else high)
            for name, (low, high) in self.bounds.items()
        }
        free = tuple(self.free)
        return FitSettings(self.model, self.fix, bounds, free, self.profile, self.shared_apex)


class _File(_Stored):
    path: str
    sha256: str


class _Curve(_Stored):
    wavenumber_rad_per_m: Positive
    arm_length_m: Positive
    end_length_m: Annotated[float, Field(ge=0, le=LARGEST)]
    alpha_np_per_m: Number
    velocity_factor: Positive
    reflection_real: Number
    reflection_imag: Number
    transmission_real: Number
    transmission_imag: Number
    scale_db: Number
    floor_db: Number | None
    apex_angle_deg: Number | None = None
    boresight_deg: Number | None = None
    phase_offset_deg: Number | None = None
    phase_sign: Literal[-1, 1] | None = None

    def arm(self) -> Arm:
        return Arm(
            wavenumber=self.wavenumber_rad_per_m,
            length=self.arm_length_m,
            end_length=self.end_length_m,
            attenuation=self.alpha_np_per_m,
            velocity_factor=self.velocity_factor,
            reflection=complex(self.reflection_real, self.reflection_imag),
            transmission=complex(self.transmission_real, self.transmission_imag),
        )


class _Readings(_Stored):
    angle_deg: list[Number] | None = None
    position_m: list[Number] | None = None
    level_db: list[Number | None]
    phase_deg: list[Number | None] | None = None
    sigma_db: list[Number | None] | None = None


_NEEDED = {
    "pattern": ("readings.angle_deg", "curve.apex_angle_deg", "curve.boresight_deg"),
    "current": ("readings.position_m", "curve.phase_offset_deg", "curve.phase_sign"),
}


class _Data(_Stored):
    kind: Literal["pattern", "current"]
    label: str
    files: list[_File]
    simulated: bool
    frequency_hz: Number | None
    load_ohm: Number | None
    load_reactance_ohm: Number | None
    points: Annotated[int, Field(gt=0)]
    set_aside: list[int]
    clipped: list[int]
    residual_rms: Number | None
    systematic_rms: Number | None
    curve: _Curve
    readings: _Readings

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        for place in _NEEDED[self.kind]:
            table, key = place.split(".")
            if getattr(getattr(self, table), key) is None:
                raise ValueError(f"a {self.kind} needs {place}")
        for key, column in self.readings:
            if column is not None and len(column) != self.points:
                raise ValueError(f"readings.{key} has {len(column)} values, not {self.points}")
        if not all(0 <= index < self.points for index in self.set_aside + self.clipped):
            raise ValueError("set_aside or clipped names a reading that is not there")
        return self

    def _flags(self, indices: list[int]) -> Flags:
        return np.isin(np.arange(self.points), indices)

    def _measurement(self) -> Measurement:
        readings = self.readings
        phase, sigma = readings.phase_deg, readings.sigma_db
        common: dict[str, Any] = {
            "level_db": _floats(readings.level_db, -math.inf),
            "phase": None if phase is None else np.radians(_floats(phase)),
            "sigma_db": None if sigma is None else _floats(sigma),
            "frequency": self.frequency_hz,
            "label": self.label,
            "files": tuple(SourceFile(file.path, file.sha256) for file in self.files),
            "simulated": self.simulated,
        }
        if self.kind == "pattern":
            return Pattern(angle=np.radians(np.array(readings.angle_deg)), **common)
        return Current(position=np.array(readings.position_m), **common)

    def build(self) -> FittedData:
        curve, load = self.curve, self.load_ohm
        return FittedData(
            measurement=self._measurement(),
            load=None if load is None else complex(load, self.load_reactance_ohm or 0.0),
            arm=curve.arm(),
            scale_db=curve.scale_db,
            floor_db=-math.inf if curve.floor_db is None else curve.floor_db,
            set_aside=self._flags(self.set_aside),
            clipped=self._flags(self.clipped),
            residual_rms=math.nan if self.residual_rms is None else self.residual_rms,
            systematic_rms=math.nan if self.systematic_rms is None else self.systematic_rms,
            apex_angle=math.radians(curve.apex_angle_deg or 0.0),
            boresight=math.radians(curve.boresight_deg or 0.0),
            phase_offset=math.radians(curve.phase_offset_deg or 0.0),
            phase_sign=curve.phase_sign or 1,
        )


class _Fit(_Stored):
    verdict: Verdict
    verdict_reason: str
    source: str
    frequency_hz: Positive
    model: Model
    parameters: dict[str, _Parameter]
    derived: dict[str, Number | None]
    derived_intervals: dict[str, _Interval]
    correlations: dict[str, dict[str, Number | None]]
    advice: list[str]
    warnings: list[str]
    antenna: _Antenna
    settings: _Settings
    data: list[_Data]

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        if self.derived.keys() != self.derived_intervals.keys():
            raise ValueError("derived and derived_intervals name different quantities")
        return self

    def build(self) -> FitResult:
        antenna, intervals = self.antenna, self.derived_intervals
        return FitResult(
            source=self.source,
            frequency_hz=self.frequency_hz,
            model=self.model,
            verdict=self.verdict,
            verdict_reason=self.verdict_reason,
            parameters={name: one.around(one.value) for name, one in self.parameters.items()},
            derived={name: intervals[name].around(value) for name, value in self.derived.items()},
            correlations={
                name: {other: math.nan if r is None else r for other, r in row.items()}
                for name, row in self.correlations.items()
            },
            advice=tuple(self.advice),
            warnings=tuple(self.warnings),
            antenna=Antenna(antenna.arm_length_m, antenna.end_length_m, antenna.wire_radius_m),
            end_length_assumed=antenna.end_length_assumed,
            settings=self.settings.build(),
            data=tuple(data.build() for data in self.data),
        )


class _Error(_Stored):
    source: str
    message: str
    bad_input: bool = True


class _Provenance(_Stored):
    command: str
    directory: str
    versions: dict[str, str]


class Document(_Stored):
    """A whole result.json."""

    fits: list[_Fit]
    errors: list[_Error]
    provenance: _Provenance

    def build(self) -> Results:
        """The results that were stored, without their lmfit objects."""
        return Results(
            fits=tuple(fit.build() for fit in self.fits),
            failures=tuple(Failure(one.source, one.message, one.bad_input) for one in self.errors),
            command=self.provenance.command,
            directory=self.provenance.directory,
            versions=self.provenance.versions,
        )
