"""Curves of one kind on a common scale, each with its difference from a reference."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from vantenna.core.arrays import Flags, Floats, to_db, wrap
from vantenna.workflows.compare.alignment import best_rotation, phase_alignment
from vantenna.workflows.compare.curves import ComparedCurve
from vantenna.workflows.compare.sources import reference_indices

#: Differences in dB and in phase count where both are this near their peaks: a judgement.
STRONG_DB = 20


@dataclass(frozen=True, eq=False)
class Difference:
    """A curve less its reference, at the readings of whichever is the coarser."""

    reference: str
    #: On the common axis.
    x: Floats
    #: Over the reference's peak.
    amplitude: Floats
    #: NaN where either is zero.
    level_db: Floats
    #: Radians; NaN unless both have a phase.
    phase: Floats
    #: Both are within `STRONG_DB` of their own peaks.
    strong: Flags


@dataclass(frozen=True, eq=False)
class Placed:
    """A curve, and what was done to lay it on the others."""

    curve: ComparedCurve
    #: Added to the file's levels, so that peaks are equal or the power over the shared range is.
    offset_db: float
    scaled_by: Literal["peak", "power", "none"]
    #: Added to the file's angles, in radians.
    rotation: float = 0.0
    #: The phase shown is phase_sign × the file's + phase_offset.
    phase_sign: int = 1
    phase_offset: float = 0.0
    #: None for a reference, and for a curve that shares no range with its reference.
    difference: Difference | None = None
    is_reference: bool = False

    @property
    def x(self) -> Floats:
        return self.curve.x + self.rotation

    @property
    def top_db(self) -> float:
        """The peak's level on the common scale."""
        return self.curve.peak_db + self.offset_db

    @property
    def level_db(self) -> Floats:
        return to_db(self.curve.amplitude) + self.top_db

    def phase_at(self, x: Floats) -> Floats:
        return self.phase_sign * self.curve.phase_at(x) + self.phase_offset


def _alone(curve: ComparedCurve, normalise: bool) -> Placed:
    return Placed(curve, -curve.peak_db, "peak") if normalise else Placed(curve, 0.0, "none")


def _against(reference: Placed, curve: ComparedCurve, align: bool, normalise: bool) -> Placed:
    base, placed = reference.curve, _alone(curve, normalise)
    # Cuts in one data file share a zero of angle, so a shift between them is real.
    files = curve.measurement.files
    one_scan = curve.source == base.source and files and files == base.measurement.files
    turn = best_rotation(base, curve) if align and curve.turns and not one_scan else 0.0
    x = curve.x + turn if curve.step > base.step * 1.001 else base.x
    x = x[base.covers(x) & curve.covers(x - turn)]
    a, b = base.amplitude_at(x), curve.amplitude_at(x - turn)
    if len(x) < 3 or not (a.any() and b.any()):
        return placed
    placed = replace(placed, rotation=turn)

    peaks_shared = base.covers(curve.peak_x + turn) and curve.covers(base.peak_x - turn)
    if normalise and not (curve.turns and peaks_shared):
        equal_power = float(to_db(np.linalg.norm(a) / np.linalg.norm(b)))
        placed = replace(placed, offset_db=placed.offset_db + equal_power, scaled_by="power")
    if align and base.phase is not None and curve.phase is not None:
        sign, offset = phase_alignment(base.phase_at(x), curve.phase_at(x), a * b)
        placed = replace(placed, phase_sign=sign, phase_offset=offset)

    above = placed.top_db - reference.top_db
    both = (a > 0) & (b > 0)
    difference = Difference(
        reference=base.label,
        x=x,
        amplitude=b * 10 ** (min(above, 2000) / 20) - a,
        level_db=above + to_db(np.divide(b, a, out=np.full(len(x), math.nan), where=both)),
        phase=wrap(placed.phase_at(x) - base.phase_at(x)),
        strong=to_db(np.minimum(a, b)) >= -STRONG_DB,
    )
    return replace(placed, difference=difference)


def overlay(curves: Sequence[ComparedCurve], align: bool, normalise: bool) -> tuple[Placed, ...]:
    """Lay each curve on its reference."""
    placed: list[Placed] = []
    references = reference_indices([(c.source, c.measurement.frequency) for c in curves])
    for i, reference in enumerate(references):
        if i == reference:
            placed.append(replace(_alone(curves[i], normalise), is_reference=True))
        else:
            placed.append(_against(placed[reference], curves[i], align, normalise))
    return tuple(placed)
