"""What a fit found, with enough of the data and the model to redraw it without fitting."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from vantenna.core.arm import Arm
from vantenna.core.arrays import Flags, Floats, from_db, to_db, wrap
from vantenna.core.curve import Curve
from vantenna.core.experiment import About, Antenna, FitSettings, Model
from vantenna.core.measurement import Measurement, Pattern
from vantenna.core.requirement import Requirement

Status = Literal["fitted", "fixed", "at_bound", "undetermined"]
Verdict = Literal["good", "approximate", "poor"]


@dataclass(frozen=True)
class Estimate:
    """A quantity with its 95 % interval. An undetermined one has no numbers at all.

    One that is fixed, or follows from the stated dimensions alone, has a value only.

    Attributes
    ----------
    value : float or None
        In the unit that ends the quantity's name: degrees for `apex_angle_deg`, ohms for `zc_ohm`.
    stderr : float or None
        The standard error, in the same unit.
    low, high : float or None
        The ends of the 95 % interval, in the same unit; None on an open side.
    status : {"fitted", "fixed", "at_bound", "undetermined"}
        How the value came about.
    note : str
        Why it is undetermined or at a bound, and what to measure.
    budget : mapping of str to float
        Each source's own 95 % half-width: "noise", "model", and each stated tolerance by its key.
    """

    value: float | None = None
    stderr: float | None = None
    low: float | None = None
    high: float | None = None
    status: Status = "undetermined"
    note: str = ""
    budget: Mapping[str, float] = field(default_factory=dict, hash=False)


_SUBJECTS = {
    "apex_angle_deg": "Δ",
    "alpha_db_per_wavelength": "α",
    "zc_ohm": "Z_C",
    "zt_ohm": "Z_T",
    "arm_length_m": "The arm length",
    "velocity_factor": "The velocity factor",
}


def note_warning(name: str, estimate: Estimate) -> str:
    """The warning that repeats a parameter's note; empty if the parameter needs none."""
    state = {"at_bound": "at a bound", "undetermined": "undetermined"}.get(estimate.status)
    return f"{_SUBJECTS.get(name, name)} is {state}. {estimate.note}" if state else ""


@dataclass(frozen=True, eq=False)
class FittedData:
    """One data set, and the curve that was fitted to it. SI units and radians."""

    measurement: Measurement
    load: complex | None
    #: The fitted current as Eq. 2 has it; one of many, where a parameter is undetermined.
    arm: Arm
    #: 20 log₁₀ of the factor from the model's amplitude to the file's.
    scale_db: float
    #: The noise floor on the file's scale, added to the model in power; −inf for none.
    floor_db: float
    #: Dropouts and spikes that the fit left out; one flag for each reading.
    set_aside: Flags
    #: Readings stuck at the receiver's floor, used only as "no higher than this".
    clipped: Flags
    #: RMS residual of the kept readings over the peak, a current's phase error included, and
    #: the smooth part of it.
    residual_rms: float
    systematic_rms: float
    curve: Curve
    #: Patterns only.
    apex_angle: float = 0.0
    boresight: float = 0.0
    #: The file's phase is phase_sign × (the model's phase + phase_offset), if that was fitted.
    phase_offset: float = 0.0
    phase_sign: int = 1
    phase_used: bool = False
    #: S11 only: what the advised resistor would give through the same feed, if one is advised.
    advised: Curve | None = None

    @property
    def points(self) -> int:
        return len(self.measurement.level_db)

    def _on_curve(self, x: ArrayLike) -> ArrayLike:
        return wrap(np.subtract(x, self.boresight)) if self.measurement.axis.turns else x

    def _level_db(self, amplitude: Floats) -> Floats:
        return self.scale_db + to_db(np.hypot(amplitude, from_db(self.floor_db - self.scale_db)))

    def model_level_db(self, x: ArrayLike) -> Floats:
        """The fitted curve on the file's scale, at the file's angles or at positions."""
        return self._level_db(np.abs(self.curve.at(self._on_curve(x))))

    def model_band_db(self, x: ArrayLike) -> tuple[Floats, Floats]:
        """The two edges of that curve's 95 % band; NaN if the result holds no band."""
        x = self._on_curve(x)
        amplitude, half = np.abs(self.curve.at(x)), self.curve.half_width(self.curve.band, x)
        return self._level_db(np.maximum(amplitude - half, 0.0)), self._level_db(amplitude + half)

    def model_phase(self, x: ArrayLike) -> Floats:
        """The fitted phase in the file's convention, between −π and π."""
        signal = self.curve.at(self._on_curve(x))
        return self.phase_sign * np.angle(signal * np.exp(1j * self.phase_offset))

    def model_phase_band(self, x: ArrayLike) -> Floats:
        """The half-width of that phase's 95 % band; NaN if the result holds no band."""
        return self.curve.half_width(self.curve.phase_band, self._on_curve(x))


@dataclass(frozen=True, eq=False)
class FitResult:
    """The fit of one experiment at one frequency. docs/results.md lists every name."""

    source: str
    frequency_hz: float
    model: Model
    verdict: Verdict
    #: A sentence or two on why, with the likely cause of a poor fit.
    verdict_reason: str
    parameters: Mapping[str, Estimate]
    derived: Mapping[str, Estimate]
    #: Between fitted parameters: correlations[a][b].
    correlations: Mapping[str, Mapping[str, float]]
    #: What to change on the antenna or measure next, in sentences.
    advice: tuple[str, ...]
    warnings: tuple[str, ...]
    #: As stated, with the end length filled in where it was assumed.
    antenna: Antenna
    end_length_assumed: bool
    settings: FitSettings
    data: tuple[FittedData, ...]
    #: lmfit's MinimizerResult, with our standard errors; None in a result read back from JSON.
    lmfit: Any = field(default=None, repr=False)
    #: What trial fits have confirmed to be wrong; empty when nothing is.
    causes: tuple[str, ...] = ()
    #: Whether Eq. 2 had the solver's correction term.
    is_corrected: bool = False
    about: About = field(default_factory=About)
    #: The user's limits, each with its outcome.
    requirements: tuple[Requirement, ...] = ()
    #: H-plane and cross-polar cuts at this frequency, which were not fitted.
    other_cuts: tuple[Pattern, ...] = ()

    @property
    def measurements(self) -> tuple[Measurement, ...]:
        """All that was read, whether it was fitted or only shown."""
        return (*(one.measurement for one in self.data), *self.other_cuts)


@dataclass(frozen=True)
class Failure:
    """An experiment that gave no fit."""

    source: str
    message: str
    #: False if the fault is vantenna's own.
    bad_input: bool = True


@dataclass(frozen=True, eq=False)
class Results:
    """Everything one run produced: the content of result.json."""

    fits: tuple[FitResult, ...]
    failures: tuple[Failure, ...] = ()
    #: The command line that repeats the run, and the folder it ran in; empty from Python.
    command: str = ""
    directory: str = ""
    #: Package name to version, as of the fit.
    versions: Mapping[str, str] = field(default_factory=dict)
