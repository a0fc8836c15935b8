"""What the experiments of a joint fit say besides their data: titles and requirements."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from vantenna.core.experiment import About, Experiment


def _each_once(texts: Iterable[str], separator: str) -> str:
    return separator.join(dict.fromkeys(filter(None, texts)))


def with_common_heading(experiments: Sequence[Experiment]) -> list[Experiment]:
    """The experiments, each with the titles, dates, notes and requirements of them all."""
    abouts = [experiment.about for experiment in experiments]
    titles = [about.title for about in abouts]
    if any(titles):
        titles = [experiment.about.title or experiment.source for experiment in experiments]
    about = About(
        title=_each_once(titles, " + "),
        date=_each_once((about.date for about in abouts), ", "),
        notes=_each_once((about.notes for about in abouts), "\n"),
    )
    requirements = tuple(dict.fromkeys(r for one in experiments for r in one.requirements))
    return [replace(one, about=about, requirements=requirements) for one in experiments]
