"""What is wrong with a fit, once a trial has confirmed it."""

from dataclasses import dataclass

from vantenna.core.text import capitalised
from vantenna.diagnosis.trials import faults_of
from vantenna.fitting.solution import Solution


@dataclass(frozen=True)
class Finding:
    """One of a result's `causes`, and the sentences that follow from it."""

    cause: str
    sentence: str
    #: False for what was fitted along with the antenna, or merely weakens the data.
    explains_poor_fit: bool = True


def range_findings(solution: Solution) -> list[Finding]:
    """One for each fault that is part of a solution."""
    findings = []
    for fault in faults_of(solution.problem):
        name = next(part.series.name for part in solution.problem.parts if fault in part.effects)
        sentence = f"{capitalised(name)} {fault.describe(solution.values)}"
        findings.append(Finding(fault.cause, sentence, not fault.mends))
    return findings
