"""Causes for a fit of the closed form alone, whose own error would pass for some of them."""

from dataclasses import replace

from vantenna.diagnosis.candidates import Finding
from vantenna.diagnosis.explanation import threshold, with_candidates
from vantenna.diagnosis.selection import Selection, select
from vantenna.fitting.fit import Fit
from vantenna.fitting.goodness import goodness
from vantenna.fitting.problem import pose
from vantenna.fitting.search import search
from vantenna.models.assembly import Assembly

_EQ21 = (
    "The data fit clearly better if the loaded model is used (Eq. 21 as printed takes the "
    "resistor to be matched)."
)


def _refitted(assembly: Assembly, selection: Selection) -> list[Fit]:
    """The maxima of another model, with the corrections that were selected."""
    problem, _ = with_candidates(pose(assembly), selection.corrections)
    return search(problem, selection.fit.values)


def select_with_correction(assembly: Assembly, maxima: list[Fit]) -> Selection:
    """As `select`, but with the causes taken from the corrected model, where there is one.

    Parameters
    ----------
    assembly
        It asks for `eq21` or for no correction, or the solver cannot give one.
    maxima
        Its own fit, followed by any other maxima.
    """
    if not any(one.systematic or one.is_poor for one in goodness(maxima[0])):
        return Selection(maxima[0], maxima=tuple(maxima[1:]))
    full = assembly.with_settings(model="loaded", correction=True)
    if full.settings == assembly.settings:
        return select(maxima)
    selection = select(search(pose(full)))
    fit, *others = _refitted(assembly, selection) if selection.corrections else maxima
    findings = selection.findings
    if assembly.settings.model == "eq21" and not any(one.spoils_fit for one in findings):
        loaded = _refitted(full.with_settings(correction=False), selection)[0]
        if (
            fit.deviance - loaded.deviance > threshold(fit.problem, loaded.problem)
            and not goodness(loaded)[0].is_poor
        ):
            findings = (*findings, Finding("settings", _EQ21))
    return replace(selection, fit=fit, findings=findings, maxima=tuple(others), rivals=())
