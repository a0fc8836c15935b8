"""Step 5, conclude: from goodness of fit and what was selected to verdict, causes and advice."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from vantenna.core.parameter import ALPHA, APEX, ZC, ZC_REACTANCE
from vantenna.core.result import Estimate, Verdict
from vantenna.diagnosis.advice import advise
from vantenna.diagnosis.candidates import Finding
from vantenna.diagnosis.cautions import data_cautions, fit_cautions
from vantenna.diagnosis.far_field import beamwidth_question
from vantenna.diagnosis.load import find_wrong_load, is_doubtful_load, load_cautions
from vantenna.diagnosis.selection import Selection
from vantenna.diagnosis.stated import absurdities, assumptions, contradicted_apex, wide_feed
from vantenna.diagnosis.verdict import find_sparseness, judge, needs_excessive_echoes, why_poor
from vantenna.fitting.fit import Fit
from vantenna.models.assembly import Assembly
from vantenna.models.terminations import ZT, ZT_REACTANCE
from vantenna.uncertainty.derived import (
    RESISTOR_ADVICE,
    Derivation,
    derived_estimates,
    half_impedance,
)
from vantenna.uncertainty.estimates import is_blind, parameter_estimates
from vantenna.uncertainty.gain import gains
from vantenna.uncertainty.intervals import covering, find_intervals

_IMPEDANCES = (ZC, ZC_REACTANCE, ZT, ZT_REACTANCE)
_WRONG_LOAD = "It rests on a stated load that does not suit the data."
_UNEQUAL = "It rests on equal currents in the two arms. Mend the imbalance, and measure again."
_MORE_ECHOES = (
    "The room has more echoes than these data can tell apart, and they fill the weak lobes. Record "
    "the phase too, or sweep the frequency and add --gate auto."
)
_HIDDEN_DISTANCE = (
    "The echoes hide the distance to the other antenna, which can move Δ by degrees. Give it with "
    "--distance, or give --distance far."
)
_FROM_THE_SOLVER = "From the solver alone, for bare wire, since the part measured is not as stated."


@dataclass(frozen=True, eq=False)
class Conclusion:
    """The parts of a result that are judgements, under its names."""

    verdict: Verdict
    verdict_reason: str
    causes: tuple[str, ...]
    parameters: dict[str, Estimate]
    derived: dict[str, Estimate]
    advice: tuple[str, ...]
    warnings: tuple[str, ...]
    #: Whether the resistors were taken to be as stated.
    trust_resistor: bool


def _undetermined(
    parameters: Mapping[str, Estimate], names: Iterable[str], why: str
) -> dict[str, Estimate]:
    return {name: Estimate(note=why) for name in names if name in parameters}


def _advice_from_the_solver(fit: Fit) -> dict[str, Estimate]:
    """The best resistor and what it would do, whatever the part that was measured."""
    found = find_intervals(fit, (), Derivation.of(fit, trust_resistor=False), profile=False)
    advice = {name: found[name] for name in RESISTOR_ADVICE if name in found}
    if advice:
        advice["best_load_ohm"] = replace(advice["best_load_ohm"], note=_FROM_THE_SOLVER)
    return advice


def conclude(
    assembly: Assembly, selection: Selection, estimates: Mapping[str, Estimate]
) -> Conclusion:
    """Judge a fit.

    Parameters
    ----------
    assembly
        The antenna, the measurements and the settings, as stated.
    selection
        The fit, and what the test found.
    estimates
        All its quantities, with their intervals.
    """
    fit, antenna, findings = selection.fit, assembly.antenna, list(selection.findings)
    damage = dict.fromkeys(one for survey in fit.surveys for one in survey.damage)
    if damage:
        # Whatever else was found is the model's way of following the damage.
        findings = [Finding(cause, sentence, fatal=True) for cause, sentence in damage]
    if needs_excessive_echoes(fit):
        findings = [one for one in findings if not one.corrected]
    fault = why_poor(fit, findings)
    poor, parameters = fault is not None, parameter_estimates(fit, estimates)
    # A setting, an imbalance or an echo can make the resistors seem to be others.
    has_other_fault = selection.is_partial or any(finding.spoils_fit for finding in findings)
    can_judge_load = not (has_other_fault or poor or is_blind(fit, ZC))
    wrong_load = find_wrong_load(antenna, fit, estimates) if can_judge_load else None
    findings += [*filter(None, [wrong_load]), *find_sparseness(fit)]
    causes = tuple(dict.fromkeys(finding.cause for finding in findings if finding.cause))

    no_advice = ""
    if poor:
        no_advice = "A poor fit supports no advice."
        parameters = {
            name: replace(one, note="The fit is poor: see the verdict.") if one.note else one
            for name, one in parameters.items()
        }
    elif "imbalance" in causes:
        no_advice = "No advice is given while the cause 'imbalance' stands."
        parameters |= _undetermined(parameters, (ALPHA, *_IMPEDANCES), _UNEQUAL)
    elif selection.is_partial:
        parameters |= _undetermined(parameters, (ALPHA, *_IMPEDANCES), _MORE_ECHOES)
        if any(stated.distance is None for stated in assembly.ranges) and APEX in fit.problem.free:
            parameters |= _undetermined(parameters, (APEX,), _HIDDEN_DISTANCE)
    derived = derived_estimates(fit, estimates, parameters, no_advice)
    if wrong_load:
        parameters |= _undetermined(parameters, _IMPEDANCES, _WRONG_LOAD)
        derived |= dict.fromkeys(
            ("line_impedance_ohm", *RESISTOR_ADVICE), Estimate(note=_WRONG_LOAD)
        )
        derived |= _advice_from_the_solver(fit)
    elif derived["best_load_ohm"].value and is_doubtful_load(antenna, fit, estimates):
        other = _advice_from_the_solver(fit)["best_load_ohm"]
        derived["best_load_ohm"] = covering(derived["best_load_ohm"], other)
    if antenna.image_plane:
        derived |= half_impedance(parameters[ZC])
    derived |= gains(fit, poor, parameters[APEX].value is not None)

    verdict, reason = judge(fit, fault, findings, parameters)
    warnings = [one.sentence for one in findings if not (poor and one.cause and one.spoils_fit)]
    warnings += [*absurdities(assembly), *data_cautions(fit, assembly.ranges, causes)]
    warnings += [*assumptions(assembly), *beamwidth_question(fit)]
    if not poor:
        warnings += [*contradicted_apex(antenna, parameters[APEX]), *wide_feed(fit)]
        warnings += fit_cautions(fit, selection.maxima, parameters)
        warnings += load_cautions(antenna, fit, estimates, parameters[ZC])
    advice = () if no_advice else advise(fit, parameters, derived, trusted=not wrong_load)
    return Conclusion(
        verdict, reason, causes, parameters, derived, advice, tuple(warnings), not wrong_load
    )
