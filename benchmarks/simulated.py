"""Simulated antennas with known parameters, and a noisy receiver, for benchmarks and tests.

The frequency makes the wavelength one metre, so lengths read as wavelengths. They follow our own
model, and so check the search and the statistics; nec_range.py checks the physics.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np

from vantenna.core.arm import Arm
from vantenna.core.arrays import DB_PER_NEPER, Complexes, Floats, from_db, to_db
from vantenna.core.experiment import Antenna, DataSet, Experiment, FitSettings
from vantenna.core.measurement import Current, Measurement, Pattern
from vantenna.core.parameter import ALPHA, APEX
from vantenna.core.range import Range
from vantenna.core.result import FitResult
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.fitting.problem import pose
from vantenna.models.assembly import Assembly
from vantenna.models.geometry import StraightV
from vantenna.models.pattern import Turntable
from vantenna.models.seams import Currents
from vantenna.models.terminations import FreeReflection, Resistor
from vantenna.models.traveling_wave import TravelingWave
from vantenna.theory.current import loaded
from vantenna.workflows.fit import fit_experiment

RADIUS = 0.001
FULL_TURN = np.arange(360.0)


@dataclass(frozen=True)
class Receiver:
    """Gain noise, and a floor below the peak: noise, steady power, or a lowest reading."""

    noise_db: float = 0.3
    floor_db: float = -40.0
    floor: Literal["noise", "power", "clip"] = "noise"

    def read(self, wave: Complexes, rng: np.random.Generator) -> Complexes:
        """Readings of a wave whose peak is 1."""

        def normal() -> Complexes:
            return rng.normal(size=len(wave)) + 1j * rng.normal(size=len(wave))

        floor, gain = float(from_db(self.floor_db)), np.exp(normal() * self.noise_db / DB_PER_NEPER)
        if self.floor == "noise":
            return wave * gain + normal() * floor / math.sqrt(2)
        if self.floor == "power":
            return np.hypot(np.abs(wave), floor) * np.exp(1j * np.angle(wave)) * gain
        wave = wave * gain
        return np.where(np.abs(wave) < floor, floor, wave)


USUAL = Receiver()


@dataclass(frozen=True)
class Truth:
    """An antenna, in the units and names of the result."""

    apex_angle_deg: float = 72.0
    alpha_db_per_wavelength: float = 0.8
    zc_ohm: float = 660.0
    zc_reactance_ohm: float = -80.0
    boresight_deg: float = 143.4
    arm_length: float = 2.0
    end_length: float = 0.25
    load: complex = 470.0
    end_impedance: complex = 0j
    velocity_factor: float = 1.0
    frequency: float = SPEED_OF_LIGHT
    #: False for Eq. 2 alone, which no real antenna follows.
    corrected: bool = True

    @classmethod
    def draw(cls, rng: np.random.Generator) -> "Truth":
        """Arms of 1 to 8 λ, Δ of 25° to 140°, any rotation, half to twice the matching resistor."""
        zc, mismatch = rng.uniform(560, 760), 2 ** rng.uniform(-1, 1)
        return cls(
            apex_angle_deg=rng.uniform(25, 140),
            alpha_db_per_wavelength=rng.uniform(0.3, 1.2),
            zc_ohm=zc * mismatch**0.2,  # as NEC-2's rises with the resistor
            zc_reactance_ohm=rng.uniform(-120, 20),
            boresight_deg=rng.uniform(0, 359),
            arm_length=rng.uniform(1, 8),
            load=zc / 2 * mismatch,
        )

    @property
    def arm(self) -> Arm:
        per_metre = self.frequency / SPEED_OF_LIGHT
        alpha = self.alpha_db_per_wavelength / DB_PER_NEPER * per_metre
        bare = Arm(
            2 * math.pi * per_metre, self.arm_length, self.end_length, alpha, self.velocity_factor
        )
        return loaded(
            bare, complex(self.zc_ohm, self.zc_reactance_ohm), self.load, self.end_impedance
        )

    @cached_property
    def currents(self) -> Currents:
        """Eq. 2, with the correction term of a wire that has about this loss and speed."""
        wavelength, arm = SPEED_OF_LIGHT / self.frequency, self.arm
        known = Antenna(self.arm_length, self.end_length, RADIUS)
        geometry = StraightV(known, wavelength, True, self.corrected, Range())
        resistor = Resistor(None, None, 0.0, 0.0, self.frequency, 1)
        termination = FreeReflection(1, with_transmission=True)
        model = TravelingWave(geometry, self.frequency, resistor, termination, self.corrected)
        values = {unknown.name: unknown.value for unknown in model.unknowns()}
        values |= {name: getattr(self, name) for name in (APEX, ALPHA, "velocity_factor")}
        reflection, transmission = arm.reflection, arm.transmission
        if self.corrected and abs(math.sin(arm.end_phase)) < 0.4:
            # At a current null, Eq. 2's Γ is not one that any wire has.
            reflection = model.refreshed(values, reflection).correction.law(self.load)
        parts = reflection.real, reflection.imag, transmission.real, transmission.imag
        values |= dict(zip(termination.names, parts, strict=True))
        for _ in range(3):
            model = model.refreshed(values, reflection, exactly=True)
        return model.currents(values)

    def field(self, angle_deg: Floats) -> Complexes:
        """The field at the turntable's angles, over its peak."""
        signal = Turntable(1, Range(), 1, self.arm_length).signal(self.currents, {})
        peak = np.abs(signal(np.linspace(0, math.pi, 361))).max()
        return signal(np.radians(angle_deg - self.boresight_deg)) / peak

    def pattern(
        self, rng: np.random.Generator, receiver: Receiver = USUAL, angle_deg: Floats = FULL_TURN
    ) -> Pattern:
        level = to_db(receiver.read(self.field(angle_deg), rng)) - 30
        return Pattern(angle=np.radians(angle_deg), level_db=level, simulated=True)

    def current(
        self, rng: np.random.Generator, receiver: Receiver = USUAL, step: float = 0.03
    ) -> Current:
        z = np.arange(step, self.arm_length + self.end_length, step)
        wave = receiver.read(self.currents.along(z) * np.exp(2.1j), rng)
        return Current(position=z, level_db=to_db(wave), phase=np.angle(wave), simulated=True)

    def experiment(self, *measurements: Measurement, **settings: Any) -> Experiment:
        datasets = tuple(DataSet(m, self.frequency, self.load) for m in measurements)
        antenna = Antenna(self.arm_length, self.end_length, RADIUS)
        settings.setdefault("correction", self.corrected)
        return Experiment("simulated", antenna, datasets, FitSettings(**settings))

    def fit(self, *measurements: Measurement, **settings: Any) -> FitResult:
        return fit_experiment(self.experiment(*measurements, **settings))[0]

    def error(self, fit: FitResult, name: str) -> float:
        """Fitted less true; infinite if undetermined."""
        value = fit.parameters[name].value
        if value is None:
            return math.inf
        error = value - getattr(self, name)
        return (error + 180) % 360 - 180 if name == "boresight_deg" else error

    def is_covered(self, fit: FitResult, name: str) -> bool:
        """Whether the interval holds the true value; False if there is no interval."""
        estimate = fit.parameters[name]
        if estimate.value is None or estimate.low is None or estimate.high is None:
            return False
        return estimate.low <= estimate.value - self.error(fit, name) <= estimate.high

    def save(self, pattern: Pattern, folder: Path) -> Path:
        """Write a pattern and its experiment file, and return the latter."""
        folder.mkdir(parents=True, exist_ok=True)
        rows = np.column_stack([np.degrees(pattern.angle), pattern.level_db])
        np.savetxt(
            folder / "pattern.csv",
            rows,
            "%.3f",
            ",",
            header="angle_deg,level_db",
            comments="",
            encoding="utf-8",
        )
        path = folder / "experiment.toml"
        path.write_text(
            f'# Simulated.\nfrequency = "{self.frequency} Hz"\n[antenna]\n'
            f'arm_length = "{self.arm_length} m"\nend_length = "{self.end_length} m"\n'
            f'wire_radius = "{RADIUS} m"\n'
            f'load = "{self.load.real} ohm"\n[[pattern]]\nfile = "pattern.csv"\n',
            encoding="utf-8",
        )
        return path


def spoiled(pattern: Pattern, rng: np.random.Generator, share: float = 0.03) -> Pattern:
    """With a share of the readings replaced: half by dropouts, half by spikes near the peak."""
    level = pattern.level_db.copy()
    hit = rng.choice(len(level), round(share * len(level)), replace=False)
    dropouts, spikes = hit[::2], hit[1::2]
    level[dropouts] -= rng.uniform(15, 60, len(dropouts))
    level[spikes] = pattern.level_db.max() + rng.uniform(-6, 15, len(spikes))
    return replace(pattern, level_db=level)


def cramer_rao(truth: Truth, receiver: Receiver, names: tuple[str, ...]) -> Floats:
    """The bound for Gaussian amplitude noise, by finite differences of the model.

    Only the antenna, the boresight and the scale are unknown: the noise is taken as given.
    """
    floor, gain = float(from_db(receiver.floor_db)), receiver.noise_db / DB_PER_NEPER

    described = truth.experiment(truth.pattern(np.random.default_rng(0)))
    problem = pose(Assembly(described.antenna, described.datasets, described.settings))
    values = problem.complete(
        {name: getattr(truth, name) for name in problem.free if hasattr(truth, name)}
    )
    dataset = problem.refreshed(values).datasets[0]
    peak = np.abs(dataset.predict(values)).max()

    def mean(change: dict[str, float]) -> Floats:
        amplitude = np.abs(dataset.predict(values | change)) / peak
        return np.hypot(amplitude, floor if receiver.floor == "power" else floor / math.sqrt(2))

    level = mean({})
    sigma = np.hypot(gain * level, floor / math.sqrt(2) if receiver.floor == "noise" else 0)
    slopes = [
        (mean({name: values[name] + 1e-5}) - level) / 1e-5
        for name in (*names, "zc_reactance_ohm", "boresight_deg", "feed_gap_m")
    ]
    jacobian = np.array([*slopes, level]) / sigma
    return np.sqrt(np.linalg.inv(jacobian @ jacobian.T).diagonal())[: len(names)]
