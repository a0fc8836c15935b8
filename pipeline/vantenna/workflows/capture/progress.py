"""How far a scan has got and the time left: a bar on a terminal, and a few lines in a log."""

import time
from collections.abc import Sequence
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from vantenna.workflows.capture.live_plot import LivePlot
from vantenna.workflows.capture.messages import Say
from vantenna_instruments import Observer, Point, Range

#: Seconds between lines, at the least and at the most.
_SOONEST, _LATEST = 2.0, 60.0


class ScanProgress(Observer):
    """Shows a scan on standard error, and passes its readings on to a live plot."""

    def __init__(self, range_: Range, say: Say, warn: Say, plot: LivePlot | None = None) -> None:
        self._unit, self._say, self._warn, self._plot = range_.plan.unit, say, warn, plot
        # An operator needs the terminal for the prompts, and every reading as it comes.
        self._by_hand = range_.positioner.driver == "manual"
        self._bar: Progress | None = None
        self._began = self._said = 0.0
        self._first = self._said_at = 0
        #: Positions in all; 0 until the file is open.
        self.total = 0

    def started(self, total: int, done: int, earlier: Sequence[Point], simulated: bool) -> None:
        self.total = total
        self._first = self._said_at = done
        self._began = self._said = time.monotonic()
        if done:
            self._say(f"Resuming after {done} of {total} positions.")
        console = Console(stderr=True)
        if console.is_interactive and not self._by_hand:
            text = TextColumn("{task.description}", markup=False)
            self._bar = Progress(BarColumn(30), text, console=console, refresh_per_second=4)
            self._bar.add_task("", total=total, completed=done)
            self._bar.start()
        if self._plot:
            self._plot.simulated = simulated
            self._plot.add(*earlier)

    def advanced(self, done: int, point: Point | None) -> None:
        now = time.monotonic()
        left = (now - self._began) / (done - self._first) * (self.total - done)
        line = f"{done}/{self.total}  "
        if point:
            levels = point.reading.level_db
            line += f"{point.position:g} {self._unit}  {levels[len(levels) // 2]:.2f} dB  "
        line += f"{timedelta(seconds=round(left))} left"
        due = _SOONEST if done - self._said_at >= self.total / 20 else _LATEST
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=done, description=line)
        elif self._by_hand or done in (self._first + 1, self.total) or now - self._said >= due:
            self._say(line)
            self._said, self._said_at = now, done
        if self._plot and point:
            self._plot.add(point)

    def warn(self, message: str) -> None:
        self._warn(message)

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
        if self._plot:
            self._plot.close()
