"""Starting values, found by scanning, so that the user needs none."""

import itertools
import math
from dataclasses import replace
from operator import attrgetter

import numpy as np
from scipy.ndimage import maximum_filter1d

from vantenna.core.arrays import Complexes, Floats
from vantenna.core.parameter import ALPHA, APEX, Values
from vantenna.fitting.angle_scan import Start, scan_angles
from vantenna.fitting.problem import Part, Problem
from vantenna.fitting.series import percentile
from vantenna.models.geometry import ARM_LENGTH, VELOCITY, end_phase
from vantenna.models.receiver import NO_FLOOR
from vantenna.theory.apex import optimum_apex_angle

# These are judgements. benchmarks/fit_accuracy.py counts how often they lead to the true Δ.
#: Spreads of the termination about its neutral value: two rings, and those with their centre.
_INNER = (0.22 * np.exp(2j * np.pi * np.arange(6) / 6)).tolist()
_OUTER = (0.5 * np.exp(2j * np.pi * np.arange(10) / 10)).tolist()
_MISMATCHES = (0j, *_INNER, *_OUTER)
#: A floor starts at half the amplitude of this percentile of the readings.
_FLOOR_PERCENT = 5
#: A phase is read reversed only if that leaves under this part of the misfit.
_REVERSED_BELOW = 0.8
#: A free size is tried in steps of this many wavelengths along the arm, or this part of it if less.
_SIZE_STEP, _WIDEST_SIZE_STEP = 0.2, 0.05
#: The most trials of each size, where one is free and where both are.
_MOST_SIZES = {1: 120, 2: 16}
#: The first search finds this many starts at each size. It keeps up to twice as many in all, if
#: their misfit is under twice the best one's plus this margin.
_FIRST_STARTS, _FIRST_MARGIN = 4, 0.02
#: The wider search also tries these factors on α.
_ALPHA_FACTORS = (0.2, 3.0)
#: It takes this many valleys from the plain arm and from each variant, and ranks this many in all.
_PLAIN_VALLEYS, _VARIANT_VALLEYS, _MOST_RANKED = 12, 8, 24
#: It descends from this many of the plain arm's, and of the others. With no pattern to scan, it
#: descends from this many terminations for each α.
_PLAIN_STARTS, _OTHER_STARTS, _TERMINATIONS = 6, 8, 3
#: Starts are alike within this many degrees over the arm's length in wavelengths.
_ALIKE_WITHIN = 20
#: Lobes from the far field's Δ at which a near antenna's is sought, on at most so many readings.
_NEAR_APEXES, _NEAR_READINGS = np.linspace(-1, 2, 13), 180


def _with_mismatch(problem: Problem, values: Values, mismatch: complex) -> Values:
    trial: Values = {}
    for termination in dict.fromkeys(filter(None, (part.termination for part in problem.parts))):
        trial |= termination.trial(mismatch, end_phase(values, problem.wavelength))
    for name, value in trial.items():
        low, high = problem.table.bounds(name)
        trial[name] = min(max(value, low), high)
    return values | trial


def _waves(problem: Problem, part: Part, trials: list[Values]) -> Complexes:
    """The unscaled field or current for trials that differ in their termination alone."""
    arm, termination = part.antenna.arm(trials[0]), part.termination
    basis = part.observable.waves(arm, trials[0], part.series.x)
    own = (arm.reflection, arm.transmission)
    weights = [(1, *(termination.waves(t, arm.end_phase) if termination else own)) for t in trials]
    return np.array(weights) @ basis


def rank_terminations(problem: Problem, values: Values) -> list[Start]:
    """`values` with each trial termination, the scales and phase offsets solved out; best first."""
    trials = [_with_mismatch(problem, values, mismatch) for mismatch in _MISMATCHES]
    misfit = np.zeros(len(trials))
    for part in problem.parts:
        series = part.series
        keep = ~series.suspect
        waves, y = _waves(problem, part, trials)[:, keep], series.y[keep]
        size = np.abs(waves)
        floor = (percentile(y, _FLOOR_PERCENT) / 2) ** 2 + NO_FLOOR
        power, overlap = np.einsum("ij,ij->i", size, size) + 1e-300, size @ y
        scale, turn = np.log(overlap / power + 1e-300), None
        if series.phase is not None:
            turning = np.nan_to_num(np.exp(1j * part.phase_sign * series.phase[keep]))
            product = waves.conj() @ (y * turning)
            overlap, turn = np.abs(product), np.degrees(np.angle(product))
        misfit += 1 - overlap**2 / (power * (y @ y) + 1e-300)
        for i, trial in enumerate(trials):
            trial[part.receiver.scale], trial[part.receiver.floor] = float(scale[i]), floor
            if turn is not None:
                trial[part.turn] = float(turn[i])
    return [Start(trials[i], float(misfit[i])) for i in np.argsort(misfit, kind="stable")]


def settle_phase_signs(problem: Problem) -> Problem:
    """Read each current's phase in the convention in which the outgoing wave is the stronger."""
    parts = list(problem.parts)
    for i, part in enumerate(parts):
        if part.series.phase is not None:
            both = [replace(part, phase_sign=sign) for sign in (1, -1)]
            misfits = [_phase_misfit(problem, signed) for signed in both]
            parts[i] = both[int(misfits[1] < _REVERSED_BELOW * misfits[0])]
    return replace(problem, parts=tuple(parts))


def _phase_misfit(problem: Problem, part: Part) -> float:
    alone = replace(problem, parts=(part,))
    return min(rank_terminations(alone, values)[0].misfit for values in _geometries(problem))


def _geometries(problem: Problem) -> list[Values]:
    """The neutral values, on a grid over the arm length and velocity factor if they are free."""
    table, neutral = problem.table, problem.named(problem.table.neutral)
    names = [name for name in (ARM_LENGTH, VELOCITY) if table.varies(name)]
    step, axes = min(_SIZE_STEP / problem.electrical_length(neutral), _WIDEST_SIZE_STEP), []
    for name in names:
        low, high = table.bounds(name)
        count = min(int(math.log(high / low) / step) + 2, _MOST_SIZES[len(names)])
        axes.append([neutral[name], *np.geomspace(low, high, count).tolist()])
    return [neutral | dict(zip(names, point, strict=True)) for point in itertools.product(*axes)]


def best_guesses(problem: Problem, values: Values, count: int = 1) -> list[Start]:
    """The likeliest starts for one geometry, the termination taken from any currents."""
    values, misfit = _with_mismatch(problem, values, 0j), 0.0
    if problem.currents:
        start = rank_terminations(replace(problem, parts=tuple(problem.currents)), values)[0]
        values, misfit = start.values, start.misfit
    if not problem.patterns:
        return [Start(values, misfit)]
    return [Start(s.values, s.misfit + misfit) for s in scan_angles(problem, values, count)]


def _likeliest(problem: Problem) -> list[Start]:
    sizes = _geometries(problem)
    found = [start for values in sizes for start in best_guesses(problem, values, _FIRST_STARTS)]
    return sorted(found, key=attrgetter("misfit"))


def first_starts(problem: Problem) -> list[Floats]:
    """Values from which a descent is likely to reach the best minimum."""
    found = _likeliest(problem)[: 2 * _FIRST_STARTS]
    near = [one for one in found if one.misfit < 2 * found[0].misfit + _FIRST_MARGIN]
    return [problem.vector(rank_terminations(problem, one.values)[0].values) for one in near]


def wider_starts(problem: Problem) -> list[Floats]:
    """More of them, with other terminations and losses, for data that may have rival minima."""

    def bounded(values: Values) -> Values:
        return problem.named(problem.vector(values))

    found = _likeliest(problem)
    base = bounded(found[0].values)
    lossy = [bounded(base | {ALPHA: base[ALPHA] * factor}) for factor in _ALPHA_FACTORS]
    if not problem.patterns:
        ranked = [s for v in (*lossy, base) for s in rank_terminations(problem, v)[:_TERMINATIONS]]
        return [problem.vector(start.values) for start in ranked]
    plain = scan_angles(problem, base, _PLAIN_VALLEYS)
    for values in (*(_with_mismatch(problem, base, one) for one in _OUTER[::2]), *lossy):
        found += scan_angles(problem, values, _VARIANT_VALLEYS)
    # The plain arm's own valleys come first, or exotic terminations would crowd them out.
    others = sorted([*found, *plain[_PLAIN_STARTS:]], key=attrgetter("misfit"))
    reach = _ALIKE_WITHIN / max(problem.electrical_length(base), 2.0)
    distinct: list[Floats] = []
    for vector in (problem.vector(start.values) for start in (*plain[:_PLAIN_STARTS], *others)):
        if all(problem.angles_apart(vector, other) > reach for other in distinct):
            distinct.append(vector)
    ranked = [rank_terminations(problem, problem.named(one))[0] for one in distinct[:_MOST_RANKED]]
    others = sorted(ranked[_PLAIN_STARTS:], key=attrgetter("misfit"))[:_OTHER_STARTS]
    return [problem.vector(start.values) for start in (*ranked[:_PLAIN_STARTS], *others)]


def starts_about(problem: Problem, values: Values) -> list[Floats]:
    """Starts with the range's unknowns at given values, and the rest searched afresh.

    The scan of angles knows only the far field. It finds the boresight, but a near antenna can put
    its Δ a whole lobe off, so Δ is scanned again with the pattern's own chain.
    """
    values = best_guesses(problem, problem.named(problem.vector(values)))[0].values
    part = next(iter(problem.patterns))
    lobe = math.degrees(1 / problem.electrical_length(values))
    angles = np.unique(np.clip(values[APEX] + lobe * _NEAR_APEXES, *problem.table.bounds(APEX)))
    every = slice(None, None, math.ceil(len(part.series.x) / _NEAR_READINGS))
    x, y = part.series.x[every], np.sqrt(part.series.y[every] * ~part.series.suspect[every])
    roots = np.sqrt(np.abs([part.wave(values | {APEX: angle}, x) for angle in angles.tolist()]))
    likeness = np.nan_to_num(np.corrcoef(roots, y)[-1, :-1])
    best = np.flatnonzero(likeness == maximum_filter1d(likeness, 3))
    return [
        rescaled(problem, values | {APEX: float(angles[j])})
        for j in best[np.argsort(-likeness[best])[:2]]
    ]


def starts_beside(problem: Problem, part: Part, values: Values) -> list[Floats]:
    """Starts for a pattern so lopsided that one arm's lobes were taken for the whole V's.

    They are V's of Eq. 13's angle, with either arm along the boresight that was found.
    """
    apex = math.degrees(optimum_apex_angle(values[ARM_LENGTH] / problem.wavelength))
    turns = [{APEX: apex, part.turn: values[part.turn] + side * apex / 2} for side in (-1, 1)]
    return [rescaled(problem, turn) for turn in turns]


def rescaled(problem: Problem, values: Values) -> Floats:
    """A start from the values of another model's fit, with scales and phase offsets solved anew."""
    values = problem.named(problem.vector(values))
    for part in problem.parts:
        wave, y, phase = part.wave(values) * ~part.series.suspect, part.series.y, part.series.phase
        values[part.receiver.scale] = math.log(np.abs(wave) @ y / np.vdot(wave, wave).real)
        if phase is not None:
            readings = y * np.nan_to_num(np.exp(1j * part.phase_sign * phase))
            values[part.turn] = float(np.angle(np.vdot(wave, readings), deg=True))
    return problem.vector(values)
