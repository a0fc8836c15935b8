"""A small simulated pattern and current, and ways to write them as labs do."""

from pathlib import Path

import numpy as np

from vantenna.workflows.experiment import build_experiment

ANGLE = np.arange(-180.0, 180.0, 10.0)
LEVEL = np.round(-40.25 + 20 * np.log10(0.02 + np.abs(np.sinc((ANGLE - 10) / 47))), 2)
OTHER = np.round(-62.5 + 6 * np.cos(np.radians(3 * ANGLE)), 2)
POSITION = np.arange(12.5, 1120, 50)
MAGNITUDE = np.round(np.exp(-POSITION / 3000) * (0.8 + 0.15 * np.cos(POSITION / 40)), 4)
PHASE = np.round((-0.72 * POSITION + 180) % 360 - 180, 1)


def rows(template, **extra):
    """A line for each angle. a: degrees, v: dB, o: another cut, m: amplitude, p: power."""
    lines = []
    for i, (a, v, o) in enumerate(zip(ANGLE, LEVEL, OTHER, strict=True)):
        own = {key: value[i] for key, value in extra.items()}
        m, p, r = 10 ** (v / 20), 10 ** (v / 10), np.radians(a)
        lines.append(template.format(i=i, n=i + 1, a=a, v=v, o=o, m=m, p=p, r=r, **own))
    return "\n".join(lines) + "\n"


def current_rows(template, **extra):
    """A line for each position. z: mm, m: magnitude, ph: degrees, c: the complex current."""
    lines = []
    for i, (z, m, ph) in enumerate(zip(POSITION, MAGNITUDE, PHASE, strict=True)):
        own = {key: value[i] for key, value in extra.items()}
        c = m * np.exp(1j * np.radians(ph))
        lines.append(template.format(i=i, z=z, m=m, ph=ph, c=c, **own))
    return "\n".join(lines) + "\n"


PATTERN = "angle_deg,level_db\n" + rows("{a},{v}")
CURRENT = "position_mm,magnitude,phase_deg\n" + current_rows("{z},{m},{ph}")


def write(folder, content, name="data.csv"):
    path = Path(folder) / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def experiment(file, kind="pattern", frequency="600 MHz", **hints):
    """What `fit` would be given for one data file."""
    table = {
        "frequency": frequency,
        "antenna": {"arm_length": "1 m", "end_length": "125 mm"},
        kind: [{"file": file, **hints}],
    }
    return build_experiment(table, source="test", folder=Path())


def only(file, kind="pattern", **hints):
    [dataset] = experiment(file, kind, **hints).datasets
    return dataset.measurement


def assert_is_pattern(pattern, level=LEVEL, repeats=1):
    order = np.argsort(pattern.angle, kind="stable")
    np.testing.assert_allclose(np.degrees(pattern.angle[order]), ANGLE.repeat(repeats), atol=1e-3)
    np.testing.assert_allclose(pattern.level_db[order], level.repeat(repeats), atol=1e-3)


def assert_is_current(current, phase=True):
    order = np.argsort(current.position)
    np.testing.assert_allclose(current.position[order], POSITION / 1000, atol=1e-6)
    np.testing.assert_allclose(current.level_db[order], 20 * np.log10(MAGNITUDE), atol=1e-3)
    if phase:
        turn = np.exp(1j * (current.phase[order] - np.radians(PHASE)))
        np.testing.assert_allclose(turn, 1, atol=1e-4)
    else:
        assert current.phase is None
