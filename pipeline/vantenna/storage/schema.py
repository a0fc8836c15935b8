"""What a stored result must hold, and the objects that it describes.

Unknown keys are ignored, since a later release may add some without changing the format.
A key that is added here needs a default, so that earlier files still open.
"""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from vantenna.core.arm import Arm
from vantenna.core.arrays import Flags, Floats
from vantenna.core.curve import Curve
from vantenna.core.experiment import About, Antenna, FitSettings, Model
from vantenna.core.measurement import (
    Correction,
    Current,
    DelayMap,
    Measurement,
    Pattern,
    SourceFile,
)
from vantenna.core.range import Range
from vantenna.core.result import Estimate, Failure, FitResult, FittedData, Results, Status, Verdict
from vantenna.models.plain import closed_curve
from vantenna.storage.document import LARGEST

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
    budget: dict[str, Number] = {}

    def around(self, value: float | None) -> Estimate:
        if value is None or self.status == "undetermined":
            return Estimate(note=self.note)
        return Estimate(
            value, self.stderr, self.low, self.high, self.status, self.note, self.budget
        )


class _Parameter(_Interval):
    value: Number | None


class _Antenna(_Stored):
    arm_length_m: Positive
    end_length_m: Number | None
    end_length_assumed: bool
    wire_radius_m: Number | None
    load_capacitance_f: Number | None = None
    tolerances: dict[str, Number] = {}

    def build(self) -> Antenna:
        lengths = self.arm_length_m, self.end_length_m, self.wire_radius_m
        return Antenna(*lengths, self.load_capacitance_f, self.tolerances)


class _About(_Stored):
    title: str = ""
    date: str = ""
    notes: str = ""


class _Range(_Stored):
    distance_m: Positive | None = None
    far: bool = False
    pivot_m: Number | None = None
    elevation_deg: Number | None = None
    height_m: Number | None = None
    ideal: bool | None = None
    tolerances: dict[str, Number] = {}

    def build(self) -> Range:
        return Range(
            math.inf if self.far else self.distance_m,
            self.pivot_m,
            None if self.elevation_deg is None else math.radians(self.elevation_deg),
            self.height_m,
            self.ideal,
            {k: math.radians(v) if k == "elevation" else v for k, v in self.tolerances.items()},
        )


class _DelayMap(_Stored):
    angle_deg: Annotated[list[Number], Field(min_length=1)]
    delay_ns: Annotated[list[Number], Field(min_length=1)]
    level_db: list[list[Annotated[int, Field(ge=-127, le=0)]]]

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        if list(map(len, self.level_db)) != [len(self.delay_ns)] * len(self.angle_deg):
            raise ValueError("it needs a level for each angle and delay")
        return self

    def build(self) -> DelayMap:
        delay, level = np.array(self.delay_ns) * 1e-9, np.array(self.level_db, dtype=float)
        return DelayMap(np.radians(self.angle_deg), delay, level)


class _Correction(_Stored):
    name: str
    text: str
    details: dict[str, Number | bool | str | None]
    delay_map: str | None = None
    before_db: list[Number | None] | None = None
    #: `Document` sets this, from its `delay_maps`.
    _picture: DelayMap | None = None

    def build(self) -> Correction:
        details = {key: math.nan if value is None else value for key, value in self.details.items()}
        before = None if self.before_db is None else _floats(self.before_db, -math.inf)
        return Correction(self.name, self.text, details, self._picture, before)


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


class _Samples(_Stored):
    angle_from_boresight_deg: list[Number] | None = None
    position_m: list[Number] | None = None
    real: list[Number]
    imag: list[Number]
    band: list[Number | None] | None = None
    phase_band_deg: list[Number | None] | None = None

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        steps = np.diff(self.angle_from_boresight_deg or self.position_m or [])
        if any(column is not None and len(column) != len(steps) + 1 for _, column in self):
            raise ValueError("its arrays differ in length")
        if not len(steps) or steps.min() < 0 or (np.convolve(steps > 0, [1, 1]) == 0).any():
            raise ValueError("its angles or positions do not rise")
        return self

    def build(self) -> Curve:
        angles, phase_band = self.angle_from_boresight_deg, self.phase_band_deg
        return Curve(
            np.radians(angles) if angles else np.array(self.position_m),
            np.array(self.real) + 1j * np.array(self.imag),
            None if self.band is None else _floats(self.band),
            None if phase_band is None else np.radians(_floats(phase_band)),
        )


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
    samples: _Samples | None = None

    def build(self, kind: str) -> Curve:
        """A result with no samples is one of the closed form in the far field."""
        if self.samples:
            return self.samples.build()
        try:
            with np.errstate(over="raise"):
                return closed_curve(self.arm(), self.apex_angle_deg if kind == "pattern" else None)
        except (ArithmeticError, ValueError):
            return Curve(np.arange(2.0), np.zeros(2, dtype=complex))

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
    range: _Range | None = None
    corrections: list[_Correction] = []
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
            "corrections": tuple(correction.build() for correction in self.corrections),
        }
        if self.kind == "pattern":
            return Pattern(
                angle=np.radians(np.array(readings.angle_deg)),
                range=(self.range or _Range()).build(),
                **common,
            )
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
            curve=curve.build(self.kind),
            apex_angle=math.radians(curve.apex_angle_deg or 0.0),
            boresight=math.radians(curve.boresight_deg or 0.0),
            phase_offset=math.radians(curve.phase_offset_deg or 0.0),
            phase_sign=curve.phase_sign or 1,
        )


class _Fit(_Stored):
    verdict: Verdict
    verdict_reason: str
    causes: list[str] = []
    source: str
    about: _About = _About()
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
            antenna=antenna.build(),
            end_length_assumed=antenna.end_length_assumed,
            settings=self.settings.build(),
            data=tuple(data.build() for data in self.data),
            causes=tuple(self.causes),
            about=About(**dict(self.about)),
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
    delay_maps: dict[str, _DelayMap] = {}

    @model_validator(mode="after")
    def _share_maps(self) -> Self:
        pictures = {name: stored.build() for name, stored in self.delay_maps.items()}
        for data in (data for fit in self.fits for data in fit.data):
            for one in (one for one in data.corrections if one.delay_map):
                ends = [one.details.get(key) for key in ("start_ns", "stop_ns")]
                whole = len(one.before_db or ()) == data.points and one.delay_map in pictures
                if not (whole and all(isinstance(end, float) for end in ends)):
                    raise ValueError("a gate lacks its ends, its map or its earlier levels")
                one._picture = pictures[one.delay_map or ""]
        return self

    def build(self) -> Results:
        """The results that were stored, without their lmfit objects."""
        return Results(
            fits=tuple(fit.build() for fit in self.fits),
            failures=tuple(Failure(one.source, one.message, one.bad_input) for one in self.errors),
            command=self.provenance.command,
            directory=self.provenance.directory,
            versions=self.provenance.versions,
        )
