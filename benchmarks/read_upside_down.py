"""How often simulated patterns are asked about as upside down: true ones, and attenuations."""

import sys
from collections.abc import Callable

import numpy as np

from vantenna.ingest.tables.upside_down import looks_upside_down

TRIALS = 1000


def v_antenna(x: np.ndarray, random: np.random.Generator) -> np.ndarray:
    length = random.uniform(1, 6)
    half = np.radians(random.uniform(40, 60) / np.sqrt(length))

    def wave(x: np.ndarray) -> np.ndarray:
        lag = length * (1 - np.cos([x - half, x + half]))
        return [1, -1] @ (np.sin([x - half, x + half]) * np.sinc(lag) * np.exp(-1j * np.pi * lag))

    return wave(x) + random.uniform(0, 0.5) * wave(x + np.pi)


ANTENNAS = {
    "V": v_antenna,
    "dipole": lambda x, _: np.cos(np.pi / 2 * np.sin(x)) / (np.cos(x) + 1e-9),
    "horn": lambda x, r: ((1 + np.cos(x)) / 2) ** r.uniform(2, 60) + 10 ** r.uniform(-2.5, -0.7),
    "cardioid": lambda x, r: 1 + r.uniform(0.5, 1) * np.exp(1j * np.pi / 2 * (np.cos(x) - 1)),
    "dish": lambda x, r: np.sinc(r.uniform(4, 60) * np.sin(x / 2)) + 10 ** r.uniform(-3, -1),
}


def measured(antenna: Callable[..., np.ndarray], random: np.random.Generator) -> np.ndarray:
    """Angles and levels: of a turn or a sector, with noise, and some of a poor receiver's ways."""
    reach = random.choice([180, 180, 90, 60])
    angle = np.radians(np.arange(-reach, reach, random.choice([1, 2, 5, 10 * reach / 180])))
    field = antenna(angle - random.uniform(-0.3, 0.3), random)
    floor = np.abs(field).max() * 10 ** (-random.uniform(25, 55) / 20)
    field = field + floor * (random.normal(size=(angle.size, 2)) @ [0.7, 0.7j])
    level = 20 * np.log10(np.abs(field))
    level += random.normal(0, random.choice([0, 0.1, 0.3, 1]), angle.size)
    if random.random() < 0.15:
        level = level.clip(level.max() - random.uniform(20, 35))
    if random.random() < 0.15:
        level[random.integers(angle.size, size=2)] += random.uniform(-20, 20, 2)
    return np.array([angle, level.round(random.choice([0, 1, 2]))])


def main() -> None:
    random = np.random.default_rng(int(sys.argv[1]) if sys.argv[1:] else 1)
    print("antenna: asked of true levels, of attenuations from 0 dB, of attenuations from 30 dB")
    for name, antenna in ANTENNAS.items():
        asked = np.zeros(3)
        for _ in range(TRIALS):
            angle, level = measured(antenna, random)
            loss = level.max() - level
            asked += [looks_upside_down(angle, x) for x in (-loss, loss, loss + 30)]
        print(f"{name}: " + ", ".join(f"{share:.1%}" for share in asked / TRIALS))


if __name__ == "__main__":
    main()
