"""Time gating and gain by substitution, against V-antennas swept in NEC-2. Needs nec2c.

    python -m benchmarks.gating

Every figure goes through a CSV file and the same code as `vantenna fit`. The gate's thresholds were
set on arms of 1.5, 2, 2.5, 3, 3.3, 3.5 and 4 λ. Of those, only the last is here, in fresh rooms.
"""

import math
import re
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.nec_runs import run_nec, table
from vantenna import ingest
from vantenna.core.arrays import Complexes, Floats, from_db, to_db
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.corrections.gate import gate_mark
from vantenna.theory.apex import optimum_apex_angle
from vantenna.workflows.design.deck import nec_deck
from vantenna.workflows.design.dimensions import Dimensions
from vantenna.workflows.experiment.corrected import corrected, read_corrected
from vantenna.workflows.experiment.plan import plan_of
from vantenna.workflows.experiment.request import requested_experiment
from vantenna.workflows.fit import fit_experiment

CENTRE = 900e6
WAVELENGTH = SPEED_OF_LIGHT / CENTRE
HERTZ = CENTRE * np.linspace(0.67, 1.33, 101)
ANGLE = np.arange(-180, 180, 2.0)
#: Arms in wavelengths, and about the best resistor.
ANTENNAS = ((1.75, 400.0), (2.25, 410.0), (2.75, 420.0), (3.4, 430.0), (3.8, 440.0), (4, 440.0))
ROOMS = 6


@dataclass(frozen=True)
class Swept:
    """NEC-2's answer, with a row for each angle, driven from 50 Ω."""

    field: Complexes
    gain_dbi: Floats
    s11: Complexes


def swept(deck: str, hertz: Floats = HERTZ) -> Swept:
    cards = (
        f"FR 0 {len(hertz)} 0 0 {hertz[0] / 1e6} {(hertz[1] - hertz[0]) / 1e6}\nEX 0 1 FEED 0 1 0\n"
        "RP 0 1 180 1000 90 -180 0 2\nEN\n"
    )
    wires = re.sub(r"(?m)^(FR|EX|RP|EN).*\n", "", deck)
    middle = int(re.findall(r"GW 1 (\d+)", deck)[0]) // 2 + 1
    parts = run_nec(wires + cards.replace("FEED", str(middle))).split("ANTENNA INPUT")[1:]
    impedance = np.array([complex(*table(part, "PARAMETERS", 8)[0, 6:]) for part in parts])
    rows = [re.findall(r"(?m)^ +90\.00 .*", part.split("RADIATION PATT")[1]) for part in parts]
    cells = np.array([[line.split()[4:5] + line.split()[-2:] for line in r] for r in rows], float)
    gain, size, phase = cells.T
    field = size * np.exp(1j * np.radians(phase)) * impedance / (impedance + 50)
    return Swept(field, gain, (impedance - 50) / (impedance + 50))


def dipole(hertz: Floats = HERTZ) -> Swept:
    tip = 0.24 * WAVELENGTH
    return swept(f"CE\nGW 1 21 0 {-tip:.6g} 0 0 {tip:.6g} 0 {WAVELENGTH / 1000:.6g}\nGE 0\n", hertz)


def delayed(seconds: float | Floats) -> Complexes:
    return np.exp(-2j * math.pi * HERTZ * seconds)


def echoes(field: Complexes, rng: np.random.Generator) -> Complexes:
    """Four walls, each giving the pattern again, turned to its bearing and later."""
    extra = np.array([11, rng.uniform(13, 18), rng.uniform(18, 24), 26]) / CENTRE
    sizes = from_db(rng.permutation([-12, -14, -16, -18])) * np.exp(2j * math.pi * rng.random(4))
    turned = (np.roll(field, rng.integers(len(ANGLE)), axis=0) for _ in extra)
    return np.sum([a * f * delayed(t) for a, f, t in zip(sizes, turned, extra, strict=True)], 0)


def write(
    path: Path, field: Complexes, s11: Complexes | None = None, hertz: Floats = HERTZ
) -> Path:
    angle = np.linspace(-180, 180, len(field), endpoint=False)[:, np.newaxis]
    columns = {"angle_deg": angle, "frequency_hz": hertz}
    for name, values in (("s21", field), ("s11", s11)):
        if values is not None:
            columns |= {
                f"{name}_db": to_db(values),
                f"{name}_phase_deg": np.angle(values, deg=True),
            }
    rows = np.column_stack([column.ravel() for column in np.broadcast_arrays(*columns.values())])
    np.savetxt(path, rows, "%.10g", ",", header=",".join(columns), comments="")
    return path


def errors(path: Path, truth: Complexes, **keys: object) -> Floats:
    """The RMS error in % of the peak, at mid-band, at worst off the edges, and unmarked."""
    found = read_corrected(path, keys).measurements
    level = np.array([m.level_db for m in found]).T
    each = 100 * np.sqrt(np.mean((from_db(level) - abs(truth)) ** 2, axis=0)) / abs(truth).max(0)
    marks = np.array([gate_mark(m) for m in found])
    return np.array([each[50], each[marks != "edge"].max(), each[marks == ""].max(initial=0)])


def fitted(path: Path, v: Dimensions, **keys: object) -> list[tuple[float, float, float]]:
    given = {"pattern": path, "frequency": f"{CENTRE} Hz", "load": f"{v.load.real} ohm"}
    given |= {"arm_length": f"{v.arm_length} m", "end_length": f"{v.end_length} m"}
    found = fit_experiment(requested_experiment(None, "V", given | keys))[0].parameters
    estimates = (found[name] for name in ("apex_angle_deg", "zc_ohm"))
    return [(e.value or math.nan, e.low or math.nan, e.high or math.nan) for e in estimates]


def gating(folder: Path, v: Dimensions, nec: Swept, rng: np.random.Generator) -> None:
    rows, agree, covered = [], 0, 0
    for room in range(ROOMS):
        # Every other room turns the V about the middle of its arms.
        pivot = room % 2 * v.arm_length / 2 * np.cos(np.radians(ANGLE))[:, np.newaxis]
        cable = rng.uniform(30e-9, 300e-9)
        truth = nec.field * delayed(cable + pivot / SPEED_OF_LIGHT)
        leak = (room > 2) * from_db(-2) * abs(truth[:, 50]).max() * delayed(cable - 35 / CENTRE)
        clean = write(folder / "clean.csv", truth)
        echoed = write(folder / "room.csv", truth + echoes(truth, rng) + leak)
        raw = errors(write(folder / "raw.csv", truth + echoes(truth, rng)), truth)[0]
        known = errors(echoed, truth, gate="auto", arm_length=v.arm_length)
        blind, free = (errors(path, truth, gate="auto") for path in (echoed, clean))
        rows.append([raw, *known, blind[0], blind[2], free[0]])
        pairs = list(zip(fitted(clean, v), fitted(echoed, v, gate="auto"), strict=True))
        covered += all(b[1] <= a[0] <= b[2] for a, b in pairs)
        agree += all(a[1] <= b[0] <= a[2] and b[1] <= a[0] <= b[2] for a, b in pairs)
    raw, *worst = np.median(rows, axis=0)[0], *np.max(rows, axis=0)[1:]
    cells = " | ".join(f"{value:.2f} %" for value in worst)
    arm = v.arm_length / WAVELENGTH
    counts = f"{covered} of {ROOMS} | {agree} of {ROOMS}"
    print(f"| {arm:g} λ, {v.load.real:g} Ω | {raw:.1f} % | {cells} | {counts} |")


def gain(folder: Path, v: Dimensions, nec: Swept, known: Swept, rng: np.random.Generator) -> Floats:
    """The largest error in dB at mid-band: in free space, and gated in a room."""
    gains = np.column_stack([HERTZ, known.gain_dbi.max(axis=0)])
    np.savetxt(
        folder / "gain.csv", gains, "%.10g", ",", header="frequency_hz,gain_dbi", comments=""
    )
    found = []
    for gate in (None, "auto"):
        seed = rng.integers(1 << 30)
        for name, one in (("v", nec), ("dipole", known)):
            field = 1e-3 * one.field * delayed(93e-9)
            field = field + bool(gate) * echoes(field, np.random.default_rng(seed))
            write(folder / f"{name}.csv", field, one.s11)
        keys = {"reference": folder / "dipole.csv", "reference_gain": folder / "gain.csv"}
        keys |= {"gate": gate, "frequency": CENTRE, "arm_length": v.arm_length}
        (pattern,) = read_corrected(folder / "v.csv", keys).measurements
        found.append(pattern.level_db[90] - nec.gain_dbi[90, 50])
    return np.abs(found)


def speed(folder: Path, rng: np.random.Generator) -> None:
    hertz = CENTRE * np.linspace(0.67, 1.33, 1601)
    beam = np.sinc(np.linspace(-4, 4, 361))[:, np.newaxis] + 0.01 * rng.normal(size=(361, 1601))
    path = write(folder / "large.csv", beam * np.exp(-2j * math.pi * hertz * 9e-8), hertz=hertz)
    times = []
    for _ in range(3):
        start = time.process_time()
        reading = ingest.read(path)
        middle = time.process_time()
        corrected(reading, plan_of({"gate": "auto"})[0])
        times.append([middle - start, time.process_time() - middle])
    read, gate = np.min(times, axis=0)
    print(f"361 angles by 1,601 frequencies: gating takes {gate / read:.1f} times the reading.")


def main() -> None:
    rng, known, gains = np.random.default_rng(1965), dipole(), []
    known_length = "Gated | Worst off the edges | Worst unmarked"
    blind = "No arm length | Its worst unmarked"
    fits = "Gated intervals hold the echo-free Δ and Z_C | And the reverse too"
    print(f"| Antenna | Ungated | {known_length} | {blind} | Echo-free | {fits} |")
    print("| --- " * 10 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for arm, best in ANTENNAS:
            for load in (best, 2 * best):
                lengths = (arm * WAVELENGTH, WAVELENGTH / 4, WAVELENGTH / 1000)
                v = Dimensions(CENTRE, *lengths, optimum_apex_angle(arm), complex(load))
                nec = swept(nec_deck(v))
                gating(Path(folder), v, nec, rng)
                gains.append(gain(Path(folder), v, nec, known, rng))
        free, gated = np.max(gains, axis=0)
        print(f"Gain less NEC-2's, at worst: {free:.3f} dB; gated in a room, {gated:.3f} dB.")
        speed(Path(folder), rng)


if __name__ == "__main__":
    main()
