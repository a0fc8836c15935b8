"""Whether the datasets of a joint fit tell of one antenna, by the same likelihood-ratio test."""

from dataclasses import dataclass
from functools import lru_cache

from vantenna.core.measurement import kind_name
from vantenna.core.parameter import ALPHA, APEX, ZC
from vantenna.core.text import capitalised
from vantenna.diagnosis.candidates import Finding
from vantenna.diagnosis.explanation import critical_fall
from vantenna.fitting.fit import Fit
from vantenna.fitting.goodness import goodness, is_poor
from vantenna.fitting.search import search
from vantenna.models.dataset import Dataset

_SHOWN = {APEX: "Δ = {:.1f}°", ALPHA: "α = {:.2f} dB/λ", ZC: "Z_C = {:.0f} Ω"}


@dataclass(frozen=True, eq=False)
class Disagreement:
    finding: Finding
    #: The fits of each group of datasets alone. The intervals must cover them.
    fits: tuple[Fit, ...]


def _groups(fit: Fit) -> dict[str, list[Dataset]]:
    """The datasets of each kind and resistor, under a name such as "the pattern with 330 Ω"."""
    sources = [dataset.readings.source for dataset in fit.problem.datasets]
    several = len({source.load for source in sources}) > 1
    groups: dict[str, list[Dataset]] = {}
    for dataset, source in zip(fit.problem.datasets, sources, strict=True):
        resistor = f" with {source.load.real:g} Ω" if several and source.load is not None else ""
        if not dataset.survey(fit.values).stands_alone:
            resistor = ""
        groups.setdefault(f"the {kind_name(source.measurement)}{resistor}", []).append(dataset)
    return groups


def _alone(joint: Fit, datasets: list[Dataset]) -> Fit:
    problem = joint.problem.with_datasets(datasets)
    if all(APEX in dataset.survey(joint.values).cannot_show for dataset in datasets):
        problem = problem.holding(APEX, joint.values[APEX])
    return search(problem, joint.values)[0]


def _values_text(fit: Fit) -> str:
    return ", ".join(
        _SHOWN[name].format(fit.values[name]) for name in _SHOWN if name in fit.problem.free
    )


@lru_cache(maxsize=1)
def find_disagreement(joint: Fit) -> Disagreement | None:
    """Fit each group alone, and test whether that does better than one antenna for all."""
    groups = _groups(joint)
    if len(groups) < 2 or not any(one.systematic or one.is_poor for one in goodness(joint)):
        return None
    apart = {name: _alone(joint, datasets) for name, datasets in groups.items()}
    sound = {name: fit for name, fit in apart.items() if not is_poor(fit)}
    added = sum(len(fit.problem.free) for fit in apart.values()) - len(joint.problem.free)
    if not sound:
        return None
    subject = capitalised(" and ".join(groups)) if len(groups) == 2 else "The measurements"
    if len(sound) < len(apart):
        good, bad = next(iter(sound)), next(name for name in apart if name not in sound)
        sentence = (
            f"{subject} disagree: {good} alone fits this antenna, but {bad} does not. Check that "
            "file, or fit without it."
        )
        return Disagreement(Finding("", sentence), ())
    if joint.deviance - sum(fit.deviance for fit in apart.values()) < critical_fall(added):
        return None
    details = "; ".join(f"{name} gives {_values_text(fit)}" for name, fit in apart.items())
    sentence = (
        f"{subject} disagree: {details}. The intervals span them all. Check that they were "
        "measured on one antenna, with the resistors stated."
    )
    return Disagreement(Finding("", sentence), tuple(apart.values()))


def is_better_apart(plain: Fit, explained: Fit) -> bool:
    """Whether datasets that disagree explain more than the effects that were added to `plain`.

    An echo from behind changes one pattern much as another resistor would.
    """
    found = find_disagreement(plain)
    apart = found.fits if found else ()
    is_clean = all(one.is_negligible for fit in apart for one in goodness(fit))
    return bool(apart) and is_clean and sum(fit.deviance for fit in apart) < explained.deviance
