"""The best fit of the model asked for, with the range's faults in it, and what is wrong with it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from vantenna.core.experiment import Antenna, DataSet, FitSettings
from vantenna.core.parameter import Values
from vantenna.diagnosis.findings import Finding, range_findings
from vantenna.diagnosis.misfit import measure_misfits, worst_badness
from vantenna.diagnosis.range_faults import find_range_faults
from vantenna.diagnosis.slips import Detuning, find_detuning
from vantenna.diagnosis.trials import faults_of, with_fault, without
from vantenna.fitting.least_squares import finished
from vantenna.fitting.posing import pose
from vantenna.fitting.problem import Problem
from vantenna.fitting.search import solve
from vantenna.fitting.solution import Solution
from vantenna.fitting.starts import rescaled

#: The user's settings spoil a fit if they raise its smooth residual this many times.
_SPOILT_FROM = 2.0
#: From this badness a fit is so poor that its details mean nothing.
HOPELESS_FROM = 1.5
#: Another model is started from this many of a fit's rival minima too; more would only cost time.
_RIVALS_KEPT = 3


@dataclass(frozen=True, eq=False)
class Examination:
    solution: Solution
    findings: tuple[Finding, ...]
    detuning: Detuning | None
    #: The closed form's fit of the same data. Slips are sought with it, since it is quick.
    closed: Solution
    #: Values of a plainer fit that the intervals must hold as well.
    others: tuple[Values, ...] = ()


def _carried_over(source: Solution, problem: Problem) -> Solution:
    """Another problem on the same data, with a solution's faults and from its minima."""
    problem = problem.signed_as(source.problem)
    for fault in faults_of(source.problem):
        # A distance or elevation that the user has fixed or bounded is stated, and so no fault.
        if fault.unknowns()[0].name not in problem.settings.named:
            problem = with_fault(problem, fault)
    minima = [
        source.problem.named(point.vector)
        for point in (source.point, *source.rivals[:_RIVALS_KEPT])
    ]
    return solve(problem, starts=[rescaled(problem, values) for values in minima])


def _is_spoilt(solution: Solution, released: Solution) -> bool:
    if worst_badness(released) >= 1:
        return False
    pairs = zip(measure_misfits(solution), measure_misfits(released), strict=True)
    return worst_badness(solution) >= 1 or any(
        held.is_systematic
        and held.systematic > _SPOILT_FROM * max(free.systematic, free.part.antenna.accuracy.usual)
        for held, free in pairs
    )


def _blame_settings(antenna: Antenna, solution: Solution, released: Solution) -> Finding:
    """Name the one setting whose release mends the fit, or else all of them."""
    settings, datasets = solution.problem.settings, solution.problem.datasets
    eased = {}
    for key, verb in (("fix", "fixed"), ("bounds", "bounded")):
        for name in getattr(settings, key):
            rest: Any = {key: {n: v for n, v in getattr(settings, key).items() if n != name}}
            value = released.values.get(name)
            found = "" if value is None else f" (it comes to {value:.4g})"
            clause = f"{name} is not {verb}{found}"
            eased[clause] = replace(settings, **rest)
    if settings.model == "eq21":
        clause = "the loaded model is used (Eq. 21 as printed takes the resistor to be matched)"
        eased[clause] = replace(settings, model="loaded")
    enough = (
        [clause]
        for clause, one in eased.items()
        if len(eased) > 1
        and not _is_spoilt(_carried_over(released, pose(antenna, datasets, one)), released)
    )
    clauses = " and ".join(next(enough, list(eased)))
    return Finding("settings", f"The data fit clearly better if {clauses}.")


def _within_settings(
    antenna: Antenna, solution: Solution, released: Solution
) -> tuple[Solution, list[Finding]]:
    """Faults are sought where the user's settings cannot mimic them, then fitted under those."""
    if worst_badness(released) >= 1 > worst_badness(solution):
        return find_range_faults(solution), []  # the settings are needed, as for insulated wire
    if faults_of(released.problem):
        solution = _carried_over(released, solution.problem)
    spoilt = _is_spoilt(solution, released)
    return solution, [_blame_settings(antenna, solution, released)] if spoilt else []


def examine(antenna: Antenna, datasets: Sequence[DataSet], settings: FitSettings) -> Examination:
    """Fit data sets that share a frequency."""
    asked = problem = pose(antenna, datasets, settings)
    if settings.model == "full-wave":
        fix = {name: v for name, v in settings.fix.items() if name in asked.table.index}
        bounds = {name: v for name, v in settings.bounds.items() if name in asked.table.index}
        problem = pose(antenna, datasets, replace(settings, model="loaded", fix=fix, bounds=bounds))
    findings: list[Finding] = []
    solution, loose = finished(solve(problem)), FitSettings(free=settings.free)
    if replace(problem.settings, profile=False, shared_apex=False) == loose:
        solution = released = find_range_faults(solution)
    else:
        released = find_range_faults(solve(pose(antenna, datasets, loose)))
        solution, findings = _within_settings(antenna, solution, released)
    closed = solution
    if asked is not problem:
        solution = _carried_over(closed, asked)
        settled = all(fault.mends for fault in faults_of(closed.problem))
        if worst_badness(closed) < 1 and settled and not findings:
            solution = find_range_faults(solution)

    findings += range_findings(solution)
    others: tuple[Values, ...] = ()
    lopsided = [fault for fault in faults_of(solution.problem) if not fault.symmetric]
    mended = all(fault.mends for fault in lopsided)
    if not mended or len(lopsided) > len(solution.problem.patterns):
        # So many unknowns can take up what is the antenna's, and the fit without them stays open.
        bare = without(solution, lopsided)
        if not mended and worst_badness(bare) >= 1:
            return Examination(bare, tuple(findings), None, closed)
        others = (bare.values,)
    detuning = None
    if worst_badness(solution) < HOPELESS_FROM:
        detuning = find_detuning(antenna, solution)
    # Settings can make an antenna look another size, so a sound fit without them must agree.
    if detuning and released is not closed and worst_badness(released) < 1:
        detuning = find_detuning(antenna, released) and detuning
    return Examination(solution, tuple(findings), detuning, closed, others)
