"""Solve a designed antenna with nec2c, and read off what the design is checked against.

This reads nec2c's tables by itself, so that the checks do not rest on vantenna's readers.
"""

import math
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

from vantenna.core.arrays import Complexes, Floats
from vantenna.workflows.design.deck import nec_deck
from vantenna.workflows.design.dimensions import Dimensions


@dataclass(frozen=True)
class Solution:
    """Distances along one arm in wavelengths, and angles from boresight in degrees."""

    distance: Floats
    current: Complexes
    resistor_current: complex
    angle: Floats
    gain_dbi: Floats

    @property
    def boresight_gain_dbi(self) -> float:
        return float(self.gain_dbi[np.argmin(np.abs(self.angle))])

    @property
    def front_to_back_db(self) -> float:
        return self.boresight_gain_dbi - float(self.gain_dbi[np.argmax(np.abs(self.angle))])

    def beam_widths(self) -> tuple[float, float]:
        """At half power and between first minima, in degrees."""
        fine = np.arange(0, 90, 0.01)
        power = CubicSpline(self.angle, 10 ** (self.gain_dbi / 10))(fine)
        edge = np.argmax(power < power[0] / 2)
        return 2 * fine[edge], 2 * fine[edge + np.argmax(np.diff(power[edge:]) > 0)]


def run_nec(deck: str) -> str:
    """nec2c's output for a deck."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "v.nec").write_text(deck, encoding="ascii")
        subprocess.run(["nec2c", "-iv.nec", "-ov.out"], cwd=folder, check=True, timeout=600)
        return Path(folder, "v.out").read_text(encoding="ascii")


def table(output: str, title: str, columns: int) -> Floats:
    """The first `columns` numbers in each row of the table under a title."""
    rows = []
    for line in output.split(title)[1].splitlines():
        try:
            row = [float(cell) for cell in line.split()[:columns]]
        except ValueError:
            row = []
        if len(row) == columns:
            rows.append(row)
        elif rows:
            break
    return np.array(rows)


def solve(v: Dimensions) -> Solution:
    """The current on one arm, and the pattern."""
    output = run_nec(nec_deck(v))
    segments = table(output, "CURRENTS AND LOCATION", 8)
    _, tag, x, y, _, _, real, imaginary = segments[np.isin(segments[:, 1], (2, 3, 4))].T
    current = real + 1j * imaginary
    _, angle, _, _, gain = table(output, "RADIATION PATTERNS", 5).T
    return Solution(np.hypot(x, y), current, current[tag == 3][0], angle, gain)


def backward_wave(distance: Floats, current: Complexes, arm_wavelengths: float) -> float:
    """The returning wave over the outgoing one at mid-arm, each with a sloping amplitude."""
    z = distance - arm_wavelengths / 2
    middle = np.abs(z) <= max(arm_wavelengths / 4, 0.3)
    z, wave = z[middle], np.exp(-2j * math.pi * z[middle])
    basis = np.column_stack([wave, 1 / wave, z * wave, z / wave])
    outgoing, returning, *_ = np.linalg.lstsq(basis, current[middle])[0]
    return float(abs(returning / outgoing))


class LoadSweep:
    """The backward wave with any resistor, from two runs: the antenna is linear."""

    def __init__(self, v: Dimensions) -> None:
        self._arm_wavelengths = v.arm_length / v.wavelength
        self._runs = [(load, solve(replace(v, load=load))) for load in (100.0, 1000.0)]

    def backward_wave(self, load: float) -> float:
        # The one mixture of the two runs whose voltage across the resistor obeys Ohm's law.
        (low, a), (high, b) = self._runs
        current = (high - load) * b.resistor_current * a.current
        current = current + (load - low) * a.resistor_current * b.current
        return backward_wave(a.distance, current, self._arm_wavelengths)

    def best_load(self) -> float:
        """The resistor with the least backward wave, to 0.5 %."""
        return float(min(np.geomspace(50, 3000, 821), key=self.backward_wave))
