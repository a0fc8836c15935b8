"""A thousand seeded scans with faults, restarts and kills, each resumed until it is complete.

Run from the repository root: python -m benchmarks.capture_faults [COUNT [FIRST_SEED]]
Exits 1 if any reading is lost, doubled or given a false position, or any path leaves the limits.
"""

import sys
import tempfile
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from tests.instruments.ordeal import COUNT, survive

#: A scan mostly waits.
AT_ONCE = 5


def attempt(seed):
    with tempfile.TemporaryDirectory() as folder:
        try:
            tally = survive(seed, Path(folder, "scan.csv"))
        except AssertionError:
            print(f"seed {seed}: {traceback.format_exc(limit=-2)}", flush=True)
            return Counter(wrong=1)
    counts = {name: value for name, value in vars(tally).items() if name != "faults"}
    return Counter(tally.faults) + Counter(counts)


def main(count=1000, first=0):
    totals = Counter()
    with ProcessPoolExecutor(AT_ONCE, get_context("spawn")) as pool:
        for done, counts in enumerate(pool.map(attempt, range(first, first + count)), 1):
            totals += counts
            if done % 50 == 0:
                print(f"{done} done", file=sys.stderr)
    print(f"{count - totals['wrong']} of {count} scans of {COUNT} positions are right")
    print(", ".join(f"{name}: {number}" for name, number in sorted(totals.items())))
    return bool(totals["wrong"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
