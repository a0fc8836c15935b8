"""Drift: a scan's readings, corrected by its returns to the first position."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vantenna.core.arrays import from_db, to_db
from vantenna.core.measurement import Correction, Measurement

#: The first position may be this many dB below the peak. Any lower, and a noise floor 60 dB down
#: moves its level by over 0.3 dB.
_MAX_DEPTH_DB = 30.0
#: Drift is smooth in frequency, so it is averaged over this fraction of the sweep on either side
#: of each frequency; a judgement.
_SMOOTHING_FRACTION = 0.04


def without_drift(
    scan: Sequence[Measurement], asked: bool, warnings: list[str]
) -> list[Measurement]:
    """Remove the receiver's drift in level and phase, taken as linear in time between returns.

    Parameters
    ----------
    scan : sequence of Measurement
        One scan at each of its frequencies, with its returns to the first position (`visits`).
    asked : bool
        The user gave --drift. Otherwise a single check at the end is not used, nor are returns
        to a very weak reading.
    warnings : list of str
        Whatever the user should check is appended to this.

    Returns
    -------
    list of Measurement
        The scan as if the receiver had stayed as it began, or unchanged if it cannot be corrected.
    """
    visits = [m.visits for m in scan if m.visits]
    if len(visits) < len(scan) or (visits[0].on_request and not asked):
        return list(scan)
    # A row for each frequency: the first reading, and then each return to its position.
    level = np.array([[m.level_db[0], *v.level_db] for m, v in zip(scan, visits, strict=True)])
    phase = np.zeros_like(level)
    for row, m, v in zip(phase, scan, visits, strict=True):
        if m.phase is not None and v.phase is not None:
            row[:] = [m.phase[0], *v.phase]
    peaks = np.array([m.level_db.max() for m in scan])
    if (depth := float(np.median(peaks - level[:, 0]))) > _MAX_DEPTH_DB:
        warnings.append(
            f"the first position is {depth:.0f} dB below the peak, so its changes may be noise "
            f"rather than drift. {'' if asked else 'They are not used unless you give --drift. '}"
            "Start the scan on a lobe."
        )
        if not asked:
            return list(scan)

    # Each return times the conjugate of the first reading, in a moving sum over frequency. That
    # weights by power, so a frequency with a null at that position takes its neighbours' drift.
    signal = from_db(level - peaks[:, np.newaxis]) * np.exp(1j * phase)
    kernel = np.ones(2 * int(_SMOOTHING_FRACTION * len(scan)) + 1)
    sums = np.apply_along_axis(np.convolve, 0, signal * signal[:, :1].conj(), kernel, "same")
    change_db, change_phase = to_db(sums / sums[:, :1]), np.unwrap(np.angle(sums), axis=1)
    if not np.isfinite(change_db).all():
        warnings.append("the first position has no signal, so drift is not corrected.")
        return list(scan)

    most_db = float(np.abs(change_db).max())
    most_deg = float(np.degrees(np.abs(change_phase).max()))
    count = len(visits[0].time)
    returns = "1 return" if count == 1 else f"{count} returns"
    in_phase = "" if visits[0].phase is None else f" and {most_deg:.1f}°"
    correction = Correction(
        "drift",
        f"Corrected for drift of up to {most_db:.2f} dB{in_phase}, taken to be steady between "
        f"the start and {returns} to the first position.",
        {"visits": count, "largest_db": round(most_db, 4), "largest_deg": round(most_deg, 3)},
    )
    reading_time = visits[0].reading_time
    visit_time = np.array([reading_time[0], *visits[0].time])
    return [
        replace(
            m,
            level_db=m.level_db - np.interp(reading_time, visit_time, db),
            phase=None
            if m.phase is None
            else m.phase - np.interp(reading_time, visit_time, radians),
            visits=None,
            corrections=(*m.corrections, correction),
        )
        for m, db, radians in zip(scan, change_db, change_phase, strict=True)
    ]
