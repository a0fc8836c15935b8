"""Drift: a scan's readings, corrected by its returns to the first position."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vantenna.core.arrays import from_db, to_db
from vantenna.core.measurement import Correction, Measurement

#: Further below the peak, a floor 60 dB down moves the first position's level by over 0.3 dB.
_TOO_WEAK_DB = 30.0
#: Drift is smooth in frequency, so each is averaged with this part of the sweep on either side.
_NEIGHBOURS = 0.04


def without_drift(
    scan: Sequence[Measurement], asked: bool, warnings: list[str]
) -> list[Measurement]:
    """One scan at each of its frequencies, as if the receiver had stayed as it began.

    Unless `asked`, a lone check at the end is not used, nor returns to a very weak reading.
    """
    visits = [m.visits for m in scan if m.visits]
    if len(visits) < len(scan) or (visits[0].on_request and not asked):
        return list(scan)
    level = np.array([[m.level_db[0], *v.level_db] for m, v in zip(scan, visits, strict=True)])
    phase = np.zeros_like(level)
    for row, m, v in zip(phase, scan, visits, strict=True):
        if m.phase is not None and v.phase is not None:
            row[:] = [m.phase[0], *v.phase]
    peaks = np.array([m.level_db.max() for m in scan])
    if (depth := float(np.median(peaks - level[:, 0]))) > _TOO_WEAK_DB:
        warnings.append(
            f"the first position is {depth:.0f} dB below the peak, so its changes may be noise "
            f"rather than drift. {'' if asked else 'They are not used unless you give --drift. '}"
            "Start the scan on a lobe."
        )
        if not asked:
            return list(scan)

    # Weighted by power, so that a frequency with a null at that position follows its neighbours.
    signal = from_db(level - peaks[:, np.newaxis]) * np.exp(1j * phase)
    kernel = np.ones(2 * int(_NEIGHBOURS * len(scan)) + 1)
    sums = np.apply_along_axis(np.convolve, 0, signal * signal[:, :1].conj(), kernel, "same")
    change_db, turn = to_db(sums / sums[:, :1]), np.unwrap(np.angle(sums), axis=1)
    if not np.isfinite(change_db).all():
        warnings.append("the first position has no signal, so drift is not corrected.")
        return list(scan)

    most_db, most_deg = float(np.abs(change_db).max()), float(np.degrees(np.abs(turn).max()))
    count = len(visits[0].time)
    correction = Correction(
        "drift",
        f"Corrected for drift of up to {most_db:.2f} dB"
        f"{'' if visits[0].phase is None else f' and {most_deg:.1f}°'}, taken to be steady between "
        f"the start and {count} return{'s' * (count > 1)} to the first position.",
        {"visits": count, "largest_db": round(most_db, 4), "largest_deg": round(most_deg, 3)},
    )
    when = visits[0].reading_time
    known = np.array([when[0], *visits[0].time])
    return [
        replace(
            m,
            level_db=m.level_db - np.interp(when, known, change),
            phase=None if m.phase is None else m.phase - np.interp(when, known, angle),
            visits=None,
            corrections=(*m.corrections, correction),
        )
        for m, change, angle in zip(scan, change_db, turn, strict=True)
    ]
