"""Whether a gain reference was measured through the same cables as the antenna."""

from collections.abc import Sequence

import numpy as np

from vantenna.core.arrays import from_db
from vantenna.core.measurement import Pattern
from vantenna.core.units import SPEED_OF_LIGHT, format_length
from vantenna.corrections.delays import Sweep

#: A judgement: fewer frequencies than this give no delay.
_FEWEST_FREQUENCIES = 8
#: In steps, a judgement: how far a frequency may lie off an even grid.
_GRID_ERROR_STEPS = 0.05
#: A judgement: a sweep has a direct path if this part of its power comes at one delay.
_LEAST_COHERENCE = 0.25
#: In seconds, a judgement: what a balun, a horn's throat and adapters may add.
_FEED_DELAY = 4e-9
#: In wavelengths: the arm that is assumed if none is stated.
_USUAL_ARM = 3.0
#: In cells of resolution, a judgement: how far an unresolved echo can pull the direct path.
_ECHO_PULL_CELLS = 0.25
#: In seconds, a judgement: the longest delay of a range with its cables.
_LONGEST_DELAY = 500e-9
#: Of coaxial cable with solid polyethylene.
_CABLE_VELOCITY = 0.66


def other_cables_warning(
    antenna: Sequence[Pattern], reference: Sequence[Pattern], arm: float | None
) -> str:
    """A warning if the two signals' delays differ by more than the antennas explain; else empty.

    Parameters
    ----------
    antenna, reference : a pattern for each frequency. Both need the phase and even steps.
    arm : h + h_T in metres, if known. The V may radiate from this far off the reference's place.
    """
    ours, theirs = _strongest_direction(antenna), _strongest_direction(reference)
    if ours is None or theirs is None:
        return ""
    # A sweep shows a delay only to within its period, so the nearest two that could be are taken.
    gaps = [ours.offset(delay, _delay(ours)) for delay in _possible_delays(theirs)]
    gaps += [theirs.offset(delay, _delay(theirs)) for delay in _possible_delays(ours)]
    gap = min(map(abs, gaps))
    along_arm = arm / SPEED_OF_LIGHT if arm else _USUAL_ARM / float(ours.frequency.mean())
    if gap <= along_arm + _FEED_DELAY + _ECHO_PULL_CELLS * max(ours.cell, theirs.cell):
        return ""
    cable = format_length(gap * _CABLE_VELOCITY * SPEED_OF_LIGHT, 2)
    return (
        f"its delay differs from the antenna's by {gap * 1e9:.0f} ns or more, as {cable} of cable "
        "would. So it was taken with other cables, another calibration or at another distance, "
        "and the difference in loss is in the gain. Measure it again in the antenna's place."
    )


def _strongest_direction(patterns: Sequence[Pattern]) -> Sweep | None:
    """The sweep at the angle of the most signal; None if it shows no one delay."""
    by_frequency = {one.frequency: one for one in patterns if one.frequency}
    hertz = np.array(sorted(by_frequency))
    if hertz.size < _FEWEST_FREQUENCIES:
        return None
    even, step = np.linspace(hertz[0], hertz[-1], hertz.size, retstep=True)
    if np.abs(hertz - even).max() > _GRID_ERROR_STEPS * step:
        return None
    middle = by_frequency[hertz[hertz.size // 2]]
    beam = middle.angle[middle.level_db.argmax()]
    signal = []
    for pattern in map(by_frequency.__getitem__, hertz):
        if pattern.phase is None:
            return None
        row = np.abs(pattern.angle - beam).argmin()
        signal.append(from_db(pattern.level_db[row]) * np.exp(1j * pattern.phase[row]))
    sweep = Sweep(hertz, np.array([signal]))
    direct = np.mean(signal * np.exp(2j * np.pi * hertz * _delay(sweep)))
    return sweep if abs(direct) ** 2 > _LEAST_COHERENCE * np.mean(np.abs(signal) ** 2) else None


def _delay(sweep: Sweep) -> float:
    """Of the strongest path, in seconds, within the first period."""
    return float(sweep.delay[sweep.profile_db.argmax()])


def _possible_delays(sweep: Sweep) -> list[float]:
    """From just before zero, where a calibration may put it, up to the longest of any range."""
    first = sweep.offset(_delay(sweep), 0.0)
    return [first, *np.arange(first + sweep.period, _LONGEST_DELAY, sweep.period).tolist()]
