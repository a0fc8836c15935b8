"""NEC-2 decks of one V-antenna, laid in any plane."""

import numpy as np

ARM, END, HALF_APEX, FEED = 1.0, 0.125, np.radians(36), 0.025


def deck(forward, across, cards, *, segments=45, inward=False, frequencies="1 0 0 600 0", loads=""):
    """A V along `forward`, opening along `across`, with its apex away from the origin."""
    forward, across = np.array(forward, float), np.array(across, float)

    def point(distance, side):
        place = 0.3 + distance * (np.cos(HALF_APEX) * forward + side * np.sin(HALF_APEX) * across)
        return " ".join(f"{x:.6f}" for x in place)

    last = (point(FEED, -1), point(ARM + END, -1))[:: -1 if inward else 1]
    loaded = round((ARM - FEED) / (ARM + END - FEED) * segments + 0.5)
    mirrored = segments + 1 - loaded if inward else loaded
    loads += "\n" * bool(loads)
    return f"""CM Simulated V-antenna
CE
GW 1 1 {point(FEED, -1)} {point(FEED, 1)} 0.0005
GW 2 {segments} {point(FEED, 1)} {point(ARM + END, 1)} 0.0005
GW 3 {segments} {" ".join(last)} 0.0005
GE {int("GN" in cards)}
LD 4 2 {loaded} {loaded} 400 0
LD 4 3 {mirrored} {mirrored} 400 0
{loads}EX 0 1 1 0 1 0
FR 0 {frequencies}
{cards}
EN
"""
