"""Step 1, pose: datasets, and the one set of unknowns that they share by name."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.errors import InputError
from vantenna.core.experiment import FitSettings
from vantenna.core.parameter import BORESIGHT, Unknown, Values, family
from vantenna.fitting.settings import as_asked
from vantenna.models.assembly import Assembly
from vantenna.models.dataset import Dataset
from vantenna.models.geometry import PLAUSIBLE_ARMS
from vantenna.models.traveling_wave import DETUNING

#: The step of a finite difference, as a share of an unknown's scale.
_STEP = 1e-7
#: The search and the test need no more readings than this from one scan.
_MOST_SEARCHED = 750
#: Wavelengths of arm at which an antenna of an impossible stated size is posed.
_USUAL_ARM = 2.0


@dataclass(frozen=True, eq=False)
class Problem:
    """What is to be fitted. It never changes; its methods give changed copies."""

    datasets: tuple[Dataset, ...]
    settings: FitSettings
    #: Unknowns that take the place of the datasets' own, and that the settings do not touch.
    overrides: tuple[Unknown, ...]
    unknowns: Mapping[str, Unknown]

    @classmethod
    def of(
        cls, datasets: Iterable[Dataset], settings: FitSettings, overrides: Iterable[Unknown] = ()
    ) -> "Problem":
        """An unknown that several members declare varies if any of them varies it."""
        datasets, overrides = tuple(datasets), tuple(overrides)
        declared: dict[str, Unknown] = {}
        for unknown in (unknown for dataset in datasets for unknown in dataset.unknowns()):
            known = declared.get(unknown.name)
            if known is None or (unknown.vary and not known.vary):
                declared[unknown.name] = unknown
        unknowns = {name: as_asked(unknown, settings) for name, unknown in declared.items()}
        unknowns |= {unknown.name: unknown for unknown in overrides if unknown.name in unknowns}
        return cls(datasets, settings, overrides, unknowns)

    def with_datasets(self, datasets: Iterable[Dataset]) -> "Problem":
        return Problem.of(datasets, self.settings, self.overrides)

    def with_unknown(self, unknown: Unknown) -> "Problem":
        unknowns = {**self.unknowns, unknown.name: unknown}
        return replace(self, overrides=(*self.overrides, unknown), unknowns=unknowns)

    def holding(self, name: str, value: float) -> "Problem":
        return self.with_unknown(replace(self.unknowns[name], value=value, vary=False))

    @cached_property
    def free(self) -> list[str]:
        """The names of the unknowns that vary, in the order of a Jacobian's columns."""
        return [name for name, unknown in self.unknowns.items() if unknown.vary]

    def complete(self, values: Values) -> Values:
        """A value for every unknown: as given within its bounds if it varies, and else its own."""
        return {
            name: unknown.clip(values.get(name, unknown.value)) if unknown.vary else unknown.value
            for name, unknown in self.unknowns.items()
        }

    def best_matched(self, values: Values) -> Dataset:
        """The dataset whose known resistor reflects least. α and the advice are those of it."""

        def mismatch(dataset: Dataset) -> tuple[bool, float]:
            no_resistor = not dataset.readings.source.load
            return no_resistor, abs(dataset.antenna.currents(values).arm.reflection)

        return self.datasets[0] if len(self.datasets) == 1 else min(self.datasets, key=mismatch)

    def thinned(self) -> "Problem":
        """With no more readings than a search needs."""
        if all(len(one.readings.x) <= _MOST_SEARCHED for one in self.datasets):
            return self
        return self.with_datasets(
            one.with_readings(one.readings.thinned(_MOST_SEARCHED)) for one in self.datasets
        )

    @property
    def has_impossible_size(self) -> bool:
        """Whether the stated arms are a number of wavelengths that no V has. See `pose`."""
        return self.unknowns[DETUNING].assumed

    def refreshed(self, values: Values, exactly: bool = False) -> "Problem":
        """With the correction term brought up to these values, or to some that are near enough."""
        reflection = self.best_matched(values).antenna.currents(values).arm.reflection
        antennas = dict.fromkeys(dataset.antenna for dataset in self.datasets)
        fresh = {antenna: antenna.refreshed(values, reflection, exactly) for antenna in antennas}
        datasets = tuple(replace(one, antenna=fresh[one.antenna]) for one in self.datasets)
        return replace(self, datasets=datasets)

    def calibrated(self, values: Values) -> tuple[Values, list[Floats]]:
        """These values with each receiver's scale solved for, and the residuals that result."""
        values = self.complete(values)
        signals = [dataset.predict(values) for dataset in self.datasets]
        for dataset, signal in zip(self.datasets, signals, strict=True):
            start = dataset.receiver.calibrate(signal, values)
            values |= {name: self.unknowns[name].clip(value) for name, value in start.items()}
        pairs = zip(self.datasets, signals, strict=True)
        return values, [dataset.residual(signal, values) for dataset, signal in pairs]

    def residuals(self, values: Values) -> list[Floats]:
        """Model less reading, for each dataset."""
        return [dataset.residual(dataset.predict(values), values) for dataset in self.datasets]

    def step(self, name: str, value: float) -> float:
        """The step by which to difference an unknown that has this value."""
        return _STEP * min(self.unknowns[name].span, 100 * (abs(value) + 1))

    def jacobians(self, values: Values) -> list[Floats]:
        """The derivatives of each dataset's residual, with a column for each free unknown."""
        jacobians = []
        for dataset in self.datasets:
            signal = dataset.predict(values)
            residual = dataset.residual(signal, values)
            jacobian = np.zeros((len(self.free), len(residual)))
            for row, name in zip(jacobian, self.free, strict=True):
                if name in dataset.names:
                    step = self.step(name, values[name])
                    moved = values | {name: values[name] + step}
                    changed = signal if name in dataset.receiver.names else dataset.predict(moved)
                    row[:] = (dataset.residual(changed, moved) - residual) / step
            jacobians.append(jacobian.T)
        return jacobians

    def priors(self, values: Values) -> dict[str, tuple[float, float]]:
        """The mean and standard deviation of each free unknown that has a prior."""
        priors = {u.name: (u.value, u.prior) for u in self.unknowns.values() if u.prior < math.inf}
        priors |= self.best_matched(values).antenna.priors(values)
        return {name: prior for name, prior in priors.items() if name in self.free}


def pose(assembly: Assembly) -> Problem:
    """Pose the fit of an antenna to its measurements.

    Parameters
    ----------
    assembly
        The antenna, the measurements and the user's settings.

    Returns
    -------
    The problem, with no range effects but those that are stated. Arms of an impossible number of
    wavelengths are posed at a usual one instead, so that their true size can be sought.
    """
    problem = Problem.of(assembly.datasets(), assembly.settings)
    for name in assembly.settings.named:
        if family(name)[0] == BORESIGHT != name and name not in problem.unknowns:
            count = sum(family(other)[0] == BORESIGHT for other in problem.unknowns)
            raise InputError(f"There is no {name}: the fit has {count} pattern(s).")
    arms = assembly.antenna.arm_length / assembly.wavelength
    if PLAUSIBLE_ARMS[0] < arms < PLAUSIBLE_ARMS[1]:
        return problem
    detuning = replace(problem.unknowns[DETUNING], value=_USUAL_ARM / arms, assumed=True)
    return problem.with_unknown(detuning)
