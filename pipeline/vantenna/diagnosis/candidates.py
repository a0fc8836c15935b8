"""What may explain a residual: each candidate is a few more parameters, with neutral values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from vantenna.core.parameter import Values
from vantenna.core.text import capitalised
from vantenna.diagnosis.linearised import LinearisedFit
from vantenna.fitting.fit import Fit
from vantenna.fitting.problem import Problem
from vantenna.models import registry
from vantenna.models.effects.base import Effect, Start
from vantenna.models.seams import Currents


@dataclass(frozen=True)
class Finding:
    """One of a result's `causes`, and what to tell the user of it."""

    #: Empty for a finding that only warns.
    cause: str
    sentence: str
    #: True if the reported fit takes it into account.
    corrected: bool = False
    #: True if it does no harm to that fit even so.
    harmless: bool = False
    #: True if it makes the numbers wrong, however small the residual.
    fatal: bool = False

    @property
    def spoils_fit(self) -> bool:
        """Whether it is still wrong in the reported fit, and so a reason for a poor one."""
        return not (self.corrected or self.harmless)


class Candidate:
    """A change to a problem that the one test can accept or reject. Make it a frozen dataclass."""

    #: How many independent places its starts are sought in.
    trials: int = 1
    #: Whether one dataset can have several of it.
    repeats: bool = False
    #: Which dataset it is tried on, if it acts on one only.
    index: int = 0
    #: Whether it does nothing but vary unknowns, and so nothing at all if they vary already.
    frees_unknowns: bool = True

    def apply(self, problem: Problem) -> Problem:
        """The larger problem."""
        raise NotImplementedError

    def starts(self, fit: LinearisedFit) -> list[Start]:
        """Values near the fit from which to try it, the likeliest first."""
        return []

    def restarts(self, fit: LinearisedFit) -> list[Values]:
        """Values at which to search Δ and boresight afresh, if the fit without it is lost."""
        return []

    def is_plausible(self, fit: Fit) -> bool:
        """Whether a real antenna or range could be as fitted."""
        return True

    def change_of_variable(self, fit: Fit, plain: Problem) -> float:
        """What to add to −2 ln L, if its readings differ from those of the plain problem."""
        return 0.0

    def finding(self, fit: Fit) -> Finding:
        """What to say of a fit that has it."""
        raise NotImplementedError

    def after_dropping(self, other: "Candidate", values: Values) -> tuple["Candidate", Values]:
        """Itself and the values, renamed if need be once another candidate is gone."""
        return self, values


@dataclass(frozen=True)
class RangeEffect(Candidate):
    """An effect of `models/effects` on one pattern."""

    effect: Effect
    index: int = 0

    @property
    def trials(self) -> int:  # type: ignore[override]
        return self.effect.trials

    @property
    def repeats(self) -> bool:  # type: ignore[override]
        return self.effect.most > 1

    def _currents(self, fit: Fit) -> Currents:
        return fit.problem.datasets[self.index].antenna.currents(fit.values)

    def apply(self, problem: Problem) -> Problem:
        return problem.with_datasets(
            one.with_effect(self.effect) if self.effect.acts_on(one.observable) else one
            for one in problem.datasets
        )

    def starts(self, fit: LinearisedFit) -> list[Start]:
        return self.effect.starts(fit)

    def restarts(self, fit: LinearisedFit) -> list[Values]:
        return self.effect.restarts(fit)

    def is_plausible(self, fit: Fit) -> bool:
        return self.effect.is_plausible(self._currents(fit), fit.values)

    def finding(self, fit: Fit) -> Finding:
        name = capitalised(fit.problem.datasets[self.index].readings.name)
        sentence = f"{name} {self.effect.describe(self._currents(fit), fit.values)}"
        return Finding(self.effect.cause, sentence, self.effect.corrects)

    def after_dropping(self, other: Candidate, values: Values) -> tuple[Candidate, Values]:
        """The second echo becomes the first."""
        effect, gone = self.effect, getattr(other, "effect", None)
        if not (isinstance(gone, type(effect)) and gone.number < effect.number):
            return self, values
        earlier = replace(effect, number=effect.number - 1)
        return replace(self, effect=earlier), values | dict(
            zip(earlier.names, effect.own(values), strict=True)
        )


def range_effects(problem: Problem, present: Sequence[Candidate]) -> Iterator[RangeEffect]:
    """Each effect that one of the datasets could still have."""
    found = [one for one in present if isinstance(one, RangeEffect)]
    for kind in registry.EFFECTS:
        alike = [one.index for one in found if type(one.effect) is kind]
        for index, dataset in enumerate(problem.datasets):
            effect = kind.on(dataset.observable, len(alike) + 1)
            others = (one.observable for one in problem.datasets[:index])
            # An imbalance is named but not corrected for, and can mimic an echo or a near field.
            # So such an effect is never tried together with the pattern's other effects.
            beside = [type(one) for one in dataset.effects if one.most and not one.shared]
            if beside and not kind.shared and not all(one.corrects for one in (kind, *beside)):
                continue
            most = kind.most if dataset.readings.phase is None else kind.most_with_phase
            if effect and alike.count(index) < most and not any(map(effect.acts_on, others)):
                yield RangeEffect(effect, index)
