"""Starting values, found by scanning, so that the user needs none.

The cost has many minima in Δ and boresight. On an even grid of angles, the V's pattern at every
Δ is one arm's pattern less a shifted copy, and one FFT tries every rotation of it.
"""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d

from vantenna.core.arrays import Complexes, Floats, wrap_degrees
from vantenna.core.parameter import ALPHA, APEX, Values
from vantenna.fitting.problem import Part, Problem
from vantenna.fitting.series import percentile
from vantenna.models.geometry import ARM_LENGTH, VELOCITY, end_phase
from vantenna.models.pattern import foreshortened
from vantenna.models.receiver import NO_FLOOR
from vantenna.theory.apex import optimum_apex_angle
from vantenna.theory.field import arm_field

#: Spreads of the termination about its neutral value: the centre, then two rings.
MISMATCHES = (
    0j,
    *(0.22 * np.exp(2j * np.pi * np.arange(6) / 6)).tolist(),
    *(0.5 * np.exp(2j * np.pi * np.arange(10) / 10)).tolist(),
)
#: Spans of a cut in radians: it reaches the floor somewhere; it holds several lobes; it holds one.
_NULLS_SEEN, _LOBES_SEEN, _NARROW = 4.0, 2.2, 1.5
#: A phase is read reversed only if that leaves under this part of the misfit.
_REVERSED_BELOW = 0.8


@dataclass(frozen=True)
class Start:
    """Values to descend from, and the share of the data's variation that they leave unexplained."""

    values: Values
    misfit: float


def _with_mismatch(problem: Problem, values: Values, mismatch: complex) -> Values:
    trial: Values = {}
    for termination in dict.fromkeys(filter(None, (part.termination for part in problem.parts))):
        trial |= termination.trial(mismatch, end_phase(values, problem.wavelength))
    table = problem.table
    return values | {
        name: min(max(value, table.low[table.index[name]]), table.high[table.index[name]])
        for name, value in trial.items()
    }


def _waves(problem: Problem, part: Part, trials: list[Values]) -> Complexes:
    """The unscaled field or current for trials that differ in their termination alone."""
    arm, termination = part.antenna.arm(trials[0]), part.termination
    basis = part.observable.waves(arm, trials[0], part.series.x)
    own = (arm.reflection, arm.transmission)
    weights = [(1, *(termination.waves(t, arm.end_phase) if termination else own)) for t in trials]
    return np.array(weights) @ basis


def rank_terminations(problem: Problem, values: Values) -> list[Start]:
    """`values` with each trial termination, the scales and phase offsets solved out; best first."""
    trials = [_with_mismatch(problem, values, mismatch) for mismatch in MISMATCHES]
    misfit = np.zeros(len(trials))
    for part in problem.parts:
        series = part.series
        keep = ~series.suspect
        waves, y = _waves(problem, part, trials)[:, keep], series.y[keep]
        size = np.abs(waves)
        floor = percentile(y, 5) ** 2 / 4 + NO_FLOOR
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


def _rotation_misfit(
    problem: Problem, part: Part, values: Values, shifts: Floats, n: int
) -> Floats:
    """1 − r² between the pattern and the model, for each half apex angle and each rotation.

    Square roots of the amplitudes are compared, which gives the sidelobes a voice.
    """
    series, cell = part.series, 2 * math.pi / n
    arm = foreshortened(part.antenna.arm(values), problem.patterns[part].sight(values).elevation)
    if len(shifts) > 2:
        twice = np.tile(arm_field(arm, np.arange(n) * cell).astype(np.complex64), 2)
        turned, whole = np.lib.stride_tricks.sliding_window_view(twice, n), shifts.astype(int)
        amplitude = np.abs(turned[whole] - turned[n - whole])
    else:
        grid, half = np.arange(n) * cell, shifts[:, None] * cell
        amplitude = np.abs(arm_field(arm, grid + half) - arm_field(arm, grid - half))
    keep = ~series.suspect
    y = series.y[keep]
    lowest = percentile(y, 10) if series.span > _NULLS_SEEN else 0.0
    amplitude = np.maximum(amplitude, np.float32(lowest) * amplitude.max(axis=1, keepdims=True))
    model, root = fft.rfft(np.array([np.sqrt(amplitude), amplitude])).conj(), np.sqrt(y)
    # An offset stands in for the floor, but in a narrow cut it would let any lobe match any other.
    offset = series.span > _LOBES_SEEN
    root = root - root.mean() * offset

    # Each reading is shared between the two cells beside it.
    place, fraction = np.divmod(series.x[keep] / cell, 1.0)
    cells = np.concatenate([place, place + 1]).astype(int) % n
    share = np.concatenate([1 - fraction, fraction])
    count, total = fft.rfft([np.bincount(cells, w, n) for w in (share, share * np.tile(root, 2))])
    sums, squares = fft.irfft(model * count.astype(model.dtype), n)
    product = np.maximum(fft.irfft(model[0] * total.astype(model.dtype), n), 0)
    spread = np.maximum(squares - sums**2 / len(y) * offset, 1e-4 * squares.max()) * (root @ root)
    misfit = 1 - product**2 / (spread + 1e-30)

    index = problem.table.index[part.turn]
    low, high = problem.table.low[index], problem.table.high[index]
    if high - low < 360:
        away = np.abs(wrap_degrees(np.arange(n) * 360 / n - (low + high) / 2))
        misfit[:, away > (high - low) / 2 + 360 / n] = 9.0
    return misfit


def _valleys(misfit: Floats, count: int) -> list[tuple[int, int]]:
    """The lowest local minima of a map whose second axis goes round."""
    padded = np.concatenate([misfit[:1], misfit, misfit[-1:]])
    least = np.minimum(np.minimum(padded[:-2], padded[2:]), misfit)
    padded = np.concatenate([least[:, -1:], least, least[:, :1]], axis=1)
    rows, columns = np.nonzero(
        misfit <= np.minimum(np.minimum(padded[:, :-2], padded[:, 2:]), least)
    )
    return [(rows[i], columns[i]) for i in np.argsort(misfit[rows, columns])[:count]]


def scan_angles(problem: Problem, values: Values, count: int) -> list[Start]:
    """The likeliest apex angles and boresights for the arm that `values` describe; best first."""
    table, patterns = problem.table, problem.patterns
    # A narrow cut has no other lobes to vouch for a near miss, so it gets a finer grid.
    fineness = 2 if max(part.series.span for part in patterns) < _NARROW else 1
    cells = fineness * max(30 * problem.electrical_length(values), 96)
    n = fft.next_fast_len(int(min(cells, 1024)), True)
    low, high = (bounds[table.index[APEX]] * n / 720 for bounds in (table.low, table.high))
    shifts = np.arange(math.ceil(low), math.floor(high) + 1, dtype=float)
    if len(shifts) <= 2:
        shifts = np.unique([low, high])
    maps = [_rotation_misfit(problem, part, values, shifts, n) for part in patterns]
    joint = maps[0] + sum(other.min(axis=1, keepdims=True) for other in maps[1:])

    starts = []
    for row, column in _valleys(joint, count):
        found = {APEX: float(shifts[row]) * 720 / n}
        columns = [column, *(int(other[row].argmin()) for other in maps[1:])]
        for part, turn in zip(patterns, columns, strict=True):
            i, angle = table.index[part.turn], float(turn) * 360 / n
            centre = (table.low[i] + table.high[i]) / 2 if math.isfinite(table.low[i]) else 0.0
            found[part.turn] = wrap_degrees(angle, centre)
        starts.append(Start(values | found, max(float(joint[row, column]), 0.0)))
    return starts


def _geometries(problem: Problem) -> list[Values]:
    """The neutral values, on a grid over the arm length and velocity factor if they are free."""
    table, neutral = problem.table, problem.named(problem.table.neutral)
    names = [name for name in (ARM_LENGTH, VELOCITY) if table.varies(name)]
    # Steps of a fifth of a wavelength along the whole arm, as far as a few hundred trials allow.
    step, axes = 0.2 / max(problem.electrical_length(neutral), 4.0), []
    for name in names:
        low, high = table.low[table.index[name]], table.high[table.index[name]]
        count = min(int(math.log(high / low) / step) + 2, 120 if len(names) == 1 else 16)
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


def find_starts(problem: Problem, thorough: bool) -> list[Floats]:
    """Values from which a descent is likely to reach the best minimum, or a rival of it."""
    geometries = _geometries(problem)
    found = [start for values in geometries for start in best_guesses(problem, values, 4)]
    found.sort(key=lambda start: start.misfit)
    if not thorough:
        near = [
            s
            for s in found[: 4 if len(geometries) == 1 else 8]
            if s.misfit < 2 * found[0].misfit + 0.02
        ]
        return [problem.vector(rank_terminations(problem, s.values)[0].values) for s in near]

    base, alpha = found[0].values, found[0].values[ALPHA]
    variants = [_with_mismatch(problem, base, mismatch) for mismatch in MISMATCHES[7::2]]
    variants += [base | {ALPHA: alpha * factor} for factor in (0.2, 3.0, 1.0)]
    variants = [problem.named(problem.vector(values)) for values in variants]
    if not problem.patterns:
        ranked = [start for v in variants[-3:] for start in rank_terminations(problem, v)[:3]]
        return [problem.vector(start.values) for start in ranked]
    # The plain arm's own valleys come first, or exotic terminations would crowd them out.
    plain = scan_angles(problem, variants[-1], 12)
    found += [start for values in variants[:-1] for start in scan_angles(problem, values, 8)]
    distinct: list[Values] = []
    reach = 20 / max(problem.electrical_length(base), 2.0)
    for start in [*plain[:6], *sorted([*found, *plain[6:]], key=lambda start: start.misfit)]:
        if all(
            problem.angles_apart(*map(problem.vector, (start.values, other))) > reach
            for other in distinct
        ):
            distinct.append(start.values)
    ranked = [rank_terminations(problem, values)[0] for values in distinct[:24]]
    ranked[6:] = sorted(ranked[6:], key=lambda start: start.misfit)[:8]
    return [problem.vector(start.values) for start in ranked]


def starts_about(problem: Problem, values: Values) -> list[Floats]:
    """Starts with the range's unknowns at given values, and the rest searched afresh.

    The scan of angles knows only the far field. It finds the boresight, but a near antenna can put
    its Δ a whole lobe off, so Δ is scanned again with the pattern's own chain.
    """
    values = best_guesses(problem, problem.named(problem.vector(values)))[0].values
    part, i = next(iter(problem.patterns)), problem.table.index[APEX]
    lobe = math.degrees(1 / problem.electrical_length(values))
    angles = np.unique(
        np.clip(
            values[APEX] + lobe * np.linspace(-1, 2, 13),
            problem.table.low[i],
            problem.table.high[i],
        )
    )
    every = slice(None, None, math.ceil(len(part.series.x) / 180))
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
