"""Time and memory to read 361 angles by 1,601 frequencies, against a bare `pandas.read_csv`.

Also times `load_experiment` on an everyday experiment. The table is simulated.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from vantenna.ingest import read
from vantenna.workflows.experiment import load_experiment

ANGLES, FREQUENCIES = 361, 1601
MOST_TIMES_PANDAS, MOST_MEGABYTES = 3.0, 500
EXAMPLE = Path(__file__).resolve().parent.parent / "data" / "two-wavelength" / "experiment.toml"
# A process of its own, so that writing the table does not count. Linux reports its peak.
PEAK_MEMORY = """
import sys
from pathlib import Path
from vantenna.ingest import read
read(sys.argv[1])
print(Path("/proc/self/status").read_text("ascii").split("VmHWM:")[1].split()[0])
"""


def long_table() -> pd.DataFrame:
    random = np.random.default_rng(0)
    size = ANGLES * FREQUENCIES
    return pd.DataFrame(
        {
            "angle_deg": np.repeat(np.linspace(-180, 180, ANGLES), FREQUENCIES),
            "frequency_hz": np.tile(np.linspace(400e6, 800e6, FREQUENCIES), ANGLES),
            "level_db": random.normal(-50, 8, size),
            "phase_deg": random.uniform(-180, 180, size),
        }
    )


def as_capture(table: pd.DataFrame) -> str:
    """As a capture writes it that revisits its start every 20 positions, and is resumed twice."""
    index = np.arange(len(table)) // FREQUENCIES
    stamps = np.array([f"2025-01-01T10:{i // 60:02d}:{i % 60:02d}Z" for i in range(ANGLES)])
    rows = table.round(5).assign(commanded_deg=table.angle_deg, index=index, time=stamps[index])
    lines = rows.to_csv(index=False, lineterminator="\n").split("\n")
    for position in range(ANGLES - 1, 0, -20):
        visit = {"after": position, "time": stamps[position]}
        visit |= {key: rows[key][:FREQUENCIES].tolist() for key in ("level_db", "phase_deg")}
        comments = [f"# revisit: {json.dumps(visit)}"]
        comments += [f"# resumed: {stamps[position]}"] * (position in (120, 240))
        lines.insert(1 + position * FREQUENCIES, "\n".join(comments))
    return "# vantenna capture, format 1\n" + "\n".join(lines) + f"# complete: {stamps[-1]}\n"


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def peak_megabytes(path: Path) -> float | None:
    if sys.platform != "linux":
        return None
    command = [sys.executable, "-c", PEAK_MEMORY, str(path)]
    return int(subprocess.run(command, capture_output=True, check=True).stdout) * 1024 / 1e6


def measure(name: str, table: pd.DataFrame, ending: str | None, path: Path) -> bool:
    if ending:
        table.to_csv(path, index=False, lineterminator=ending)
    else:
        path.write_bytes(as_capture(table).encode())
    bare_read = partial(pd.read_csv, path, comment=None if ending else "#")
    measurements = read(path).measurements
    assert [len(m.level_db) for m in measurements] == [ANGLES] * FREQUENCIES
    pairs = [(seconds(lambda: read(path)), seconds(bare_read)) for _ in range(9)]
    ours, bare = (min(times) for times in zip(*pairs, strict=True))
    peak = peak_megabytes(path)
    print(
        f"{name} ({path.stat().st_size / 1e6:.0f} MB): {ours:.2f} s against {bare:.2f} s, "
        f"{ours / bare:.1f} times; peak memory {f'{peak:.0f} MB' if peak else 'not measured'}"
    )
    return ours / bare <= MOST_TIMES_PANDAS and (peak or 0) < MOST_MEGABYTES


def main() -> int:
    table = long_table()
    cases = {
        "3 columns, 2 decimals": (table.iloc[:, :3].round(2), "\n"),
        "4 columns, 4 decimals": (table.round(4), "\n"),
        "the same, saved by Windows": (table.round(4), "\r\n"),
        "4 columns, full precision": (table, "\n"),
        "a resumed capture with revisits": (table, None),
    }
    with tempfile.TemporaryDirectory() as folder:
        met = [measure(name, *case, Path(folder) / "long.csv") for name, case in cases.items()]
    small = statistics.median(seconds(lambda: load_experiment(EXAMPLE)) for _ in range(200))
    print(f"an experiment with a 360-row pattern and an 89-row current: {small * 1e3:.1f} ms")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
