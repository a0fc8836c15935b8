"""A hundred seeded scans with random faults and kills, each resumed until it is complete.

Run from the repository root: python -m benchmarks.capture_faults [COUNT]
Exits 1 if any position is lost, doubled, or holds another position's reading.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.instruments.ordeal import POSITIONS, survive


def main(count):
    totals, failed = Counter(), []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(count):
            try:
                tally = survive(seed, Path(folder, f"{seed}.csv"))
            except AssertionError as error:
                failed.append(seed)
                print(f"seed {seed}: {error}")
                continue
            totals.update(tally.faults)
            totals.update({"kills": tally.kills, "torn files": tally.torn, "runs": tally.runs})
            totals["read off target"] += tally.short
    print(f"{count - len(failed)} of {count} scans of {len(POSITIONS)} positions are right")
    print(", ".join(f"{name}: {number}" for name, number in sorted(totals.items())))
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 100))
