"""The readings so far, redrawn as a scan runs: polar for a pattern, straight for a current."""

import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from vantenna.core.units import format_frequency
from vantenna_instruments import Point, Range

_DEPTH_DB = 40
#: Drawing takes no more than one part in this many of the scan's time.
_SHARE = 5


class LivePlot:
    """A window, or with no screen an image that keeps being replaced. It never ends a scan."""

    def __init__(self, range_: Range, capture: Path, warn: Callable[[str], None]) -> None:
        self._plan, self._warn = range_.plan, warn
        frequencies = range_.receiver.frequencies
        self._shown = len(frequencies) // 2
        self._title = f"{capture.name}, {format_frequency(frequencies[self._shown])}"
        self._image = capture.with_name(f"{capture.name}.live.png")
        self._points: list[tuple[float, float]] = []
        self._figure: Any = None
        self._due = 0.0
        #: Set before the first reading, if they come from the simulator.
        self.simulated = False

    def add(self, *points: Point) -> None:
        self._points += [(p.position, p.reading.level_db[self._shown]) for p in points]
        if time.monotonic() >= self._due:
            self._refresh()

    def close(self) -> None:
        if self._figure is not None and self._due < math.inf:
            from matplotlib import pyplot

            self._refresh()
            pyplot.close(self._figure)

    def _refresh(self) -> None:
        try:
            if self._figure is None:
                self._open()
            began = time.monotonic()
            self._draw()
            self._due = began + _SHARE * (time.monotonic() - began)
        except Exception as error:  # each window system fails in its own way
            self._due = math.inf
            self._warn(f"The live plot has stopped ({error}). The scan goes on.")

    def _open(self) -> None:
        from matplotlib import pyplot

        self._figure = pyplot.figure(figsize=(6, 6), layout="constrained")
        axes: Any = self._figure.add_subplot(polar=self._plan.unit == "deg")
        (self._line,) = axes.plot([], [], ".-")
        axes.set_title(self._title + ", simulated" * self.simulated, parse_math=False)
        axes.yaxis.set_major_formatter("{x:g} dB")
        if self._plan.unit == "deg":
            axes.set_theta_zero_location("N")
            axes.set_theta_direction(-1)  # clockwise, as in the report
            axes.set_rlabel_position(247.5)
        else:
            axes.set_xlabel("position (mm)")
            axes.update_datalim([(self._plan.start, 0), (self._plan.stop, 0)], updatey=False)
            axes.grid(True)
        self._in_window = self._figure.canvas.required_interactive_framework is not None
        if self._in_window:
            pyplot.show(block=False)
        else:
            self._warn(f"There is no screen, so the live plot is kept in {self._image}.")

    def _draw(self) -> None:
        axes = self._line.axes
        if self._points:
            positions, levels = np.array(self._points).T
            top = 10 * math.ceil(levels.max() / 10)
            if self._plan.unit == "deg":
                self._line.set_data(np.radians(positions), np.maximum(levels, top - _DEPTH_DB))
                axes.set_ylim(top - _DEPTH_DB, top)
                axes.set_yticks(range(top - _DEPTH_DB + 10, top + 1, 10))
            else:
                self._line.set_data(positions, levels)
                axes.update_datalim(self._points)
                axes.autoscale_view()
        if self._in_window:
            self._figure.canvas.draw_idle()
            self._figure.canvas.flush_events()
        else:
            self._figure.savefig(self._image, dpi=100)
