"""Candidates that are not the range's doing: insulation, a wrong size, unit or setting."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER
from vantenna.core.parameter import ALPHA, Values
from vantenna.core.units import SPEED_OF_LIGHT, format_frequency, format_length
from vantenna.diagnosis.candidates import Candidate, Finding
from vantenna.diagnosis.linearised import LinearisedFit
from vantenna.fitting.fit import Fit
from vantenna.fitting.problem import Problem
from vantenna.fitting.starts import trial_sizes
from vantenna.models.effects.base import Start
from vantenna.models.geometry import ARM_LENGTH, END_LENGTH
from vantenna.models.traveling_wave import DETUNING, VELOCITY

#: The share by which a size is changed, to see what that does to the residual.
_TRIAL_CHANGE = 0.002
#: A size or a speed within this share of the stated one is as near as two solvers agree.
_SLIGHT = 0.01
#: Where the data cannot show α, a wire's loss changes its apparent size by up to this share.
_LIKE_LOSS = 0.025
#: A size further than this share from the stated one is a mistake, and not a rough measurement.
_MISTAKEN = 0.04
#: Velocity factors at which a lost fit is searched afresh, from thin enamel to thick sleeving.
_SPEEDS = (1 - 0.025 * np.arange(1, 12)).tolist()
#: Wavelengths of arm between which the true size is sought.
_SOUGHT_ARMS = (0.7, 16.0)
#: dB along the whole arm past which a long arm only mimics a small antenna.
_MOST_DB_ALONG_ARM = 12.0
#: A ratio within this share of a slip in units is put down to it.
_UNIT_WITHIN = 0.04
_UNIT_SLIPS = {
    1000: "mm for m",
    100: "cm for m",
    10: "mm for cm",
    25.4: "mm for inches",
    2.54: "cm for inches",
    39.37: "inches for m",
    3.281: "feet for m",
}
_LEVEL_SLIPS = {
    0.5: "the levels fit if their dB are halved: were powers read as amplitudes?",
    2.0: "the levels fit if their dB are doubled: were amplitudes read as powers?",
    -1.0: "the levels fit with their sign reversed: are they attenuations?",
}


def _one_step(fit: LinearisedFit, name: str) -> list[Start]:
    """One Gauss-Newton step in a size that is at its stated value."""
    step = _TRIAL_CHANGE * (fit.values[name] or 1.0)
    fall, factors = fit.regress_values([{name: fit.values[name] + step}])
    return [(fall, {name: fit.values[name] + step * float(factors[0])})]


def _follows_any_size(fit: LinearisedFit) -> bool:
    return any(survey.follows_any_size for survey in fit.fit.surveys)


def _slightly_better(what: str) -> Finding:
    sentence = f"The data fit somewhat better with {what}. The intervals allow for it."
    return Finding("", sentence, harmless=True)


def _is_a_v(fit: Fit) -> bool:
    """A wave that dies early, or arms that hardly part, can mimic any small antenna."""
    currents = fit.problem.datasets[0].antenna.currents(fit.values)
    arm, half_spacing = currents.arm, currents.wires.corners[-1][1]
    arms_part = 2 * half_spacing * arm.wavenumber > math.pi
    return arms_part and DB_PER_NEPER * arm.attenuation * arm.length < _MOST_DB_ALONG_ARM


@dataclass(frozen=True)
class Insulation(Candidate):
    """A wave that is slower than light."""

    def apply(self, problem: Problem) -> Problem:
        return problem.with_unknown(replace(problem.unknowns[VELOCITY], vary=True))

    def starts(self, fit: LinearisedFit) -> list[Start]:
        return [start for start in _one_step(fit, VELOCITY) if start[1][VELOCITY] < 1]

    def restarts(self, fit: LinearisedFit) -> list[Values]:
        return [{VELOCITY: speed} for speed in _SPEEDS]

    def is_plausible(self, fit: Fit) -> bool:
        return fit.values[VELOCITY] < 1 and _is_a_v(fit)

    def finding(self, fit: Fit) -> Finding:
        if fit.values[VELOCITY] > 1 - _SLIGHT:
            return _slightly_better(f"a velocity factor of {fit.values[VELOCITY]:.3f}")
        sentence = (
            f"The wave travels at {fit.values[VELOCITY]:.3f} of the speed of light, as on "
            "insulated wire, and was fitted so."
        )
        return Finding("insulation", sentence, corrected=True)


def _unit_slip(ratio: float) -> str:
    for factor, slip in _UNIT_SLIPS.items():
        if abs(abs(math.log(ratio)) - math.log(factor)) < _UNIT_WITHIN:
            return f" (a factor of {factor:g}: a slip such as {slip}?)"
    # As if it was measured to the tip, or together with the other arm.
    return " (arm_length is one arm, from the apex to its resistor)" if 0.45 < ratio < 0.95 else ""


@dataclass(frozen=True)
class WrongSize(Candidate):
    """Another arm length or frequency than stated: `name` is the unknown that it frees."""

    name: str
    #: The arm in metres, its ± in metres, and the frequency in hertz, as stated.
    arm_length: float
    tolerance: float
    frequency: float

    @property
    def _arms(self) -> float:
        return self.arm_length * self.frequency / SPEED_OF_LIGHT

    @property
    def _stated(self) -> float:
        return self.arm_length if self.name == ARM_LENGTH else 1.0

    def apply(self, problem: Problem) -> Problem:
        low, high = (self._stated * arms / self._arms for arms in _SOUGHT_ARMS)
        if not problem.has_impossible_size:
            low, high = min(low, self._stated * 0.9), max(high, self._stated * 1.1)
        problem = problem.with_unknown(
            replace(problem.unknowns[DETUNING], value=1.0, assumed=False)
        )
        freed = replace(problem.unknowns[self.name], low=low, high=high, vary=True)
        return problem.with_unknown(freed)

    def starts(self, fit: LinearisedFit) -> list[Start]:
        if self.name == DETUNING and not _follows_any_size(fit):
            return []
        return [] if fit.fit.problem.has_impossible_size else _one_step(fit, self.name)

    def restarts(self, fit: LinearisedFit) -> list[Values]:
        # Another arm length would leave such an end section as absurd as it is.
        end = fit.values[END_LENGTH] * self.frequency / SPEED_OF_LIGHT
        if not _follows_any_size(fit) or (self.name == ARM_LENGTH and end > _SOUGHT_ARMS[1]):
            return []
        arms = [*np.arange(_SOUGHT_ARMS[0], 4, 0.15).tolist(), *trial_sizes(4, _SOUGHT_ARMS[1], 4)]
        return [{self.name: self._stated * one / self._arms} for one in arms]

    def is_plausible(self, fit: Fit) -> bool:
        """A size at the end of the search is that of some other kind of antenna."""
        unknown, size = fit.problem.unknowns[self.name], fit.values[self.name]
        return unknown.low * (1 + _SLIGHT) < size < unknown.high and _is_a_v(fit)

    def finding(self, fit: Fit) -> Finding:
        factor = fit.values[self.name] / self._stated
        excess = abs(factor - 1) - self.tolerance / self.arm_length
        metres = format_length(self.arm_length * factor, 4)
        either = [
            f"an arm length of about {metres}{_unit_slip(factor)}",
            f"a frequency of about {format_frequency(self.frequency * factor, 3)}",
        ]
        if abs(factor - 1) < _SLIGHT:
            return _slightly_better(either[0 if self.name == ARM_LENGTH else 1])
        sentence = (
            f"The data fit arms of {self._arms * factor:.2f} λ, not {self._arms:.4g} λ: "
            f"{', or '.join(either if self.name == ARM_LENGTH else either[::-1])}."
        )
        if excess > _MISTAKEN:
            return Finding("dimensions", sentence, fatal=True)
        if fit.problem.unknowns[ALPHA].assumed and 0 <= excess < _LIKE_LOSS:
            said = f"{sentence} They were fitted so, but loss or insulation can look the same."
            return Finding("", said, corrected=True)
        if excess < 0:
            return Finding(
                "", f"{sentence} That is within the tolerance, and was fitted.", corrected=True
            )
        return Finding("dimensions", f"{sentence} They were fitted so; check both.", corrected=True)


@dataclass(frozen=True)
class WrongLevels(Candidate):
    """Levels in another unit or sign: every dB of one kind of data, times `factor`."""

    kind: str
    factor: float
    frees_unknowns = False

    def apply(self, problem: Problem) -> Problem:
        return problem.with_datasets(
            one.with_readings(one.readings.with_levels_times(self.factor))
            if one.readings.source.measurement.kind == self.kind
            else one
            for one in problem.datasets
        )

    def restarts(self, fit: LinearisedFit) -> list[Values]:
        return [{}]

    def is_plausible(self, fit: Fit) -> bool:
        return _is_a_v(fit)

    def change_of_variable(self, fit: Fit, plain: Problem) -> float:
        """−2 ln |dy′/dy| summed over the readings, where y′ is y to the power `factor`."""
        total = 0.0
        for (dataset, covariance, _), stated in zip(fit.each(), plain.datasets, strict=True):
            if dataset.readings.source.measurement.kind == self.kind:
                new, old = dataset.readings.amplitude, stated.readings.amplitude
                kept = covariance.kept[: len(new)] & (old > 0)
                total -= 2 * dataset.channels * float(np.log(new[kept] / old[kept]).sum())
                total -= 2 * int(kept.sum()) * math.log(abs(self.factor))
        return total

    def finding(self, fit: Fit) -> Finding:
        return Finding("levels", f"In the {self.kind}, {_LEVEL_SLIPS[self.factor]}", fatal=True)


@dataclass(frozen=True)
class WrongSetting(Candidate):
    """A parameter that the user has fixed or bounded, let go."""

    name: str
    frees_unknowns = False

    def apply(self, problem: Problem) -> Problem:
        own = (one for dataset in problem.datasets for one in dataset.unknowns())
        unset = next((one for one in own if one.name == self.name), None)
        return problem if unset is None else problem.with_unknown(replace(unset, vary=True))

    def starts(self, fit: LinearisedFit) -> list[Start]:
        """Always worth a trial: a bound hides from the score test the way that the fit would go."""
        return [(math.inf, {})]

    def restarts(self, fit: LinearisedFit) -> list[Values]:
        return [{}]

    def finding(self, fit: Fit) -> Finding:
        verb = "fixed" if self.name in fit.problem.settings.fix else "bounded"
        value = fit.values[self.name]
        sentence = (
            f"The data fit clearly better if {self.name} is not {verb} (it comes to {value:.4g})."
        )
        return Finding("settings", sentence)


def slips(problem: Problem, present: Sequence[Candidate]) -> Iterator[Candidate]:
    """Each slip that could still be added."""
    named, kinds = problem.settings.named, {type(one) for one in present}
    if VELOCITY not in named:
        yield Insulation()
    if WrongSize not in kinds and not (ARM_LENGTH in named or ARM_LENGTH in problem.free):
        arm, frequency = problem.unknowns[ARM_LENGTH], problem.datasets[0].readings.source.frequency
        for name in (ARM_LENGTH, DETUNING):
            yield WrongSize(name, arm.value, arm.tolerance, frequency)
    if WrongLevels not in kinds:
        relative = [one for one in problem.datasets if one.receiver.scale in problem.free]
        for kind in dict.fromkeys(one.readings.source.measurement.kind for one in relative):
            yield from (WrongLevels(kind, factor) for factor in _LEVEL_SLIPS)
    yield from (WrongSetting(name) for name in named if name in problem.unknowns)
