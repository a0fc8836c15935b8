"""What a gate leaves of a simulated room is no fault of the turntable."""

from dataclasses import replace

import numpy as np

from benchmarks.simulated import Truth
from tests.corrections.helpers import ANGLE, CENTRE, HERTZ, delayed, in_room, write
from vantenna import read

V = Truth(arm_length=1.0, end_length=0.125, boresight_deg=0.0, frequency=CENTRE)


def test_gated_sweeps_are_given_no_cause_alone_or_together(tmp_path, rng):
    clean = np.column_stack([replace(V, frequency=hertz).field(ANGLE) for hertz in HERTZ])
    patterns = []
    for turn in (0, 31):
        noise = 0.003 * (rng.normal(size=clean.shape) + 1j * rng.normal(size=clean.shape))
        sweep = in_room(np.roll(clean, turn, axis=0)) * delayed(93e-9) + noise
        file = write(tmp_path / f"{turn}.csv", 1e-3 * sweep)
        patterns.append(read(file, gate="auto").measurements[len(HERTZ) // 2])
    for fit in (V.fit(patterns[0]), V.fit(*patterns)):
        assert (fit.verdict, fit.causes) == ("good", ())
        assert V.is_covered(fit, "apex_angle_deg")
