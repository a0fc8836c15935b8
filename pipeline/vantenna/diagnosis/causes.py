"""All that is wrong with a fit, and what that rules out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from vantenna.core.arrays import Floats
from vantenna.core.experiment import Antenna
from vantenna.core.parameter import ALPHA, ZC, ZC_REACTANCE
from vantenna.core.result import Estimate
from vantenna.diagnosis.agreement import find_disagreement
from vantenna.diagnosis.examination import Examination
from vantenna.diagnosis.far_field import unbent_distances
from vantenna.diagnosis.findings import Finding
from vantenna.diagnosis.load import find_wrong_load, impossible_load
from vantenna.diagnosis.misfit import Misfit
from vantenna.diagnosis.poorness import find_fault
from vantenna.diagnosis.sampling import find_sparseness
from vantenna.diagnosis.slips import find_slowing, likely_slip
from vantenna.models.terminations import ZT, ZT_REACTANCE
from vantenna.uncertainty.intervals import Intervals

#: With any of these, the antenna is not the one that advice would be worked out for.
_BAR_ADVICE = ("load", "imbalance", "dimensions")
_WRONG_LOAD = "It rests on a stated load that does not suit the data."


@dataclass(frozen=True, eq=False)
class Diagnosis:
    #: What makes the fit poor, in a sentence; None if it is not poor.
    fault: str | None
    findings: tuple[Finding, ...]
    #: The sentences of the findings: those that merely warn, and those that explain the fault.
    warnings: tuple[str, ...]
    reasons: tuple[str, ...]
    #: Other values that these data support, which the intervals must hold.
    other_readings: tuple[Floats, ...]

    @property
    def causes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(finding.cause for finding in self.findings))

    @property
    def no_advice(self) -> str:
        """Why no advice can be given; empty if it can."""
        if self.fault is not None:
            return "A poor fit supports no advice."
        causes = [cause for cause in self.causes if cause in _BAR_ADVICE]
        return f"No advice is given while the cause '{causes[0]}' stands." if causes else ""

    def vetted(self, parameters: Mapping[str, Estimate]) -> dict[str, Estimate]:
        """The parameters, less what the findings take away from them."""
        vetted = dict(parameters)
        for name, estimate in parameters.items():
            if "load" in self.causes and name in (ZC, ZC_REACTANCE, ZT, ZT_REACTANCE):
                vetted[name] = Estimate(note=_WRONG_LOAD)
            elif self.fault is not None and estimate.note and estimate.status != "fixed":
                vetted[name] = replace(estimate, note="The fit is poor: see the verdict.")
        return vetted


def diagnose(
    antenna: Antenna,
    examined: Examination,
    misfits: Sequence[Misfit],
    intervals: Intervals,
    seek_slip: bool,
) -> Diagnosis:
    """`seek_slip` allows the search for a slip behind a poor fit, which costs some fifty fits."""
    solution, findings, detuning = examined.solution, list(examined.findings), examined.detuning
    problem, table, closed = solution.problem, solution.problem.table, examined.closed
    least_alpha = intervals.low[table.index[ALPHA]] if ALPHA in table.index else 0.0
    fault = find_fault(solution, misfits, least_alpha)
    explained = any(finding.explains_poor_fit for finding in findings)
    if not explained:
        wrong: Finding | None = None
        if fault is not None:
            if seek_slip:
                wrong = likely_slip(antenna, closed) or impossible_load(antenna, closed)
        elif wrong := (detuning.finding(problem) if detuning else None) or find_slowing(closed):
            fault = ""  # the fit looks passable, but its numbers are wrong
        else:
            wrong = find_wrong_load(antenna, solution, intervals)
        findings += [wrong] if wrong else []
    findings += find_sparseness(solution)

    poor = fault is not None
    reasons = [one.sentence for one in findings if poor and one.explains_poor_fit]
    sentences = [one.sentence for one in findings if not (poor and one.explains_poor_fit)]
    others = [*([table.clip(detuning.vector)] if detuning else []), *unbent_distances(solution)]
    others += [problem.vector(solution.values | values) for values in examined.others]
    if not explained and (disagreement := find_disagreement(closed)):
        sentences.append(disagreement.sentence)
        reasons = reasons or [disagreement.sentence]
        others += [problem.vector(solution.values | side) for side in disagreement.sides]
    return Diagnosis(fault, tuple(findings), tuple(sentences), tuple(reasons), tuple(others))
