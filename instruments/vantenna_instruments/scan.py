"""The scan: move, settle, trigger, read, check that nothing moved, and only then write."""

import math
import os
import time
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vantenna_instruments.capture_file import Contents, Layout, Point, comment, now, parse
from vantenna_instruments.errors import InstrumentError, SettingsError, UnreadableError
from vantenna_instruments.journal import Journal
from vantenna_instruments.operator import Ask, Operator, ask_terminal
from vantenna_instruments.provenance import Provenance
from vantenna_instruments.receivers import Reading
from vantenna_instruments.rig import Rig
from vantenna_instruments.settings import Range
from vantenna_instruments.signal_check import is_only_noise

#: Movement during a reading that is let pass, as a part of the tolerance.
_STILL = 0.05
#: A judgement: enough for a swing to die away, and a restart or two.
_TRIES_TO_HOLD_STILL = 6


class Observer:
    """Hears how a scan is going. Override what is of interest."""

    def started(self, total: int, done: int, earlier: Sequence[Point], simulated: bool) -> None:
        """The instruments are ready and the file is open. `earlier` is what it already held."""

    def advanced(self, done: int, point: Point | None) -> None:
        """One more position is on disk; None if it was skipped."""

    def warn(self, message: str) -> None:
        """Something went wrong, and the scan dealt with it."""


@dataclass(frozen=True)
class Outcome:
    """A finished scan."""

    positions: int
    #: Those that this run measured.
    measured: int
    skipped: int
    #: The last reading at the first position less the first, at the frequency that moved most.
    drift_db: float | None = None


@dataclass(frozen=True, eq=False)
class Check:
    """What the instruments said, without moving."""

    receiver: str
    positioner: str
    #: None where an operator does the moving; NaN if the controller has lost its zero.
    position: float | None
    reading: Reading
    source: str
    #: Those of the receiver's settings that a capture records.
    state: Mapping[str, object]


class Scan:
    """One use of a range. Making it checks the settings, and connects to nothing."""

    def __init__(
        self, range_: Range, observer: Observer | None = None, ask: Ask = ask_terminal
    ) -> None:
        self._range, self._plan = range_, range_.plan
        self._observer = observer or Observer()
        self._operator = Operator(ask)
        self._rig = Rig(range_, self._observer.warn, self._operator)
        self._receiver, self._positioner = self._rig.receiver, self._rig.positioner
        self._positioner.check_scan()
        self._provenance = Provenance(range_, self._rig)
        frequencies, has_phase = range_.receiver.frequencies, self._receiver.has_phase
        self._layout = Layout(self._plan.unit, frequencies, has_phase, self._plan.repeats > 1)

    def check(self) -> Check:
        """Connect, identify, check the limits and take one reading. Nothing moves."""
        receiver, positioner = self._receiver, self._positioner
        with self._rig as rig:
            rig.connect_positioner()
            positioner.check_scan()
            rig.connect_receiver()
            position = None if self._range.positioner.driver == "manual" else positioner.position()
            reading = receiver.read()
        source = receiver.source.identity if receiver.source else ""
        return Check(
            receiver.identity, positioner.identity, position, reading, source, receiver.state
        )

    def capture(
        self,
        path: Path,
        *,
        resume: bool = False,
        rezeroed: bool = False,
        at: float | None = None,
        skip_unreadable: bool = False,
        software: str = "",
    ) -> Outcome:
        """Run the scan into `path`. Whatever cuts it short, the motor is stopped.

        `rezeroed` and `at` are the operator's word on where the axis stands.
        """
        self._operator.rezeroed, self._operator.at = rezeroed, at
        with self._rig as stack:
            journal, contents, torn = None, Contents(), False
            if os.path.lexists(path):
                if not resume:
                    raise SettingsError(
                        f"{path} already exists, and a measurement is never overwritten. "
                        "Add --resume to carry it on, or capture to another file."
                    )
                journal = stack.enter_context(closing(Journal(path, create=False)))
                data = journal.read()
                contents = parse(data, str(path), self._layout, self._provenance.check_settings)
                torn = len(data) > contents.size
            elif resume:
                self._observer.warn(f"There is no {path} to resume. Starting from the beginning.")
            before = len(contents.points)
            if contents.done >= self._plan.count and "complete" in contents.comments and not torn:
                return Outcome(contents.done, 0, len(contents.skipped))

            self._connect(contents)
            journal = journal or stack.enter_context(closing(Journal(path, create=True)))
            if contents.size:
                self._carry_on(journal, contents, str(path))
            else:
                journal.cut(0)
                journal.append(self._layout.heading(self._provenance.header(software)))
            try:
                with self._rig.moving():
                    earlier, simulated = tuple(contents.points), self._receiver.is_simulated
                    self._observer.started(self._plan.count, contents.done, earlier, simulated)
                    self._step_through(journal, contents, skip_unreadable)
                    drift = self._measure_drift(journal, contents, skip_unreadable)
            except BaseException:
                # By the next run there may be no other sign of it.
                if not (self._positioner.zero_known or self._range.positioner.home):
                    journal.append(comment("positioner_zero", "lost"))
                raise
            journal.append(comment("complete", now()))
            self._check_signal(contents.points)
        return Outcome(contents.done, len(contents.points) - before, len(contents.skipped), drift)

    def recorded(self, path: Path) -> int:
        """The positions that its capture holds readings for, counted in the file itself."""
        contents = parse(path.read_bytes(), str(path), self._layout, lambda *_: None)
        return len(contents.points)

    def _connect(self, contents: Contents) -> None:
        """Nothing radiates until the scan is known to be possible."""
        if contents.points:
            self._positioner.earlier_zero = contents.comments.get("positioner_zero", "")
        self._rig.connect_positioner()
        self._positioner.find_zero()
        self._positioner.check_scan()
        self._rig.connect_receiver()

    def _check_signal(self, points: Sequence[Point]) -> None:
        levels = np.array([point.reading.level_db for point in points])
        if is_only_noise(levels, pattern=self._plan.unit == "deg"):
            self._observer.warn(
                f"The whole scan is flat at about {np.median(levels):.0f} dB"
                f"{'m' * (not self._receiver.has_phase)}, like the receiver's noise floor. Check "
                "that the source is on and at this frequency, the cables, and that the axis moves."
            )

    def _carry_on(self, journal: Journal, contents: Contents, name: str) -> None:
        positioner = self._positioner
        self._provenance.check_instruments(contents, name)
        news = self._provenance.news(contents, name, self._observer.warn)
        if len(journal.read()) > contents.size:
            self._observer.warn(f"The end of {name} was half written. That part is done again.")
            journal.cut(contents.size)
        notes = comment("resumed", now()) + news
        if contents.comments.get("positioner_zero", "") != positioner.zero:
            notes += comment("positioner_zero", positioner.zero)
        if contents.comments.get("positioner_stance", "") != positioner.stance:
            notes += comment("positioner_stance", positioner.stance)
            self._observer.warn(
                f"The {positioner.name} now stands at {positioner.stance}; {name} was captured "
                f"at {contents.comments.get('positioner_stance')}."
            )
        journal.append(notes)

    def _step_through(self, journal: Journal, contents: Contents, skip_unreadable: bool) -> None:
        every, visited, first = self._plan.revisit, 0, contents.done
        for index in range(contents.done, self._plan.count):
            # A resumed scan starts with a visit, since much can drift in the pause.
            recorded = len(contents.points)
            if every and recorded > visited and (recorded % every == 0 or index == first):
                self._revisit(journal, contents, skip_unreadable)
                visited = recorded
            place = f"{self._plan.target(index):g} {self._plan.unit}"
            point = None
            try:
                point = self._measure(index)
            except UnreadableError as error:
                if not skip_unreadable:
                    raise UnreadableError(
                        f"At {place}: {error} To go on without such positions, "
                        "add --skip-unreadable."
                    ) from error
                journal.append(comment("skipped", f"index {index} at {place}: {error.__cause__}"))
                contents.skipped.append(index)
                self._observer.warn(f"Skipped {place}: {error.__cause__}.")
            else:
                journal.append(self._layout.rows(point))
                contents.points.append(point)
            self._observer.advanced(contents.done, point)

    def _measure(self, index: int) -> Point:
        positioner, target = self._positioner, self._plan.target(index)
        for attempt in range(_TRIES_TO_HOLD_STILL):
            positioner.move_to(target, careful=attempt > 0)
            time.sleep(self._plan.settle)
            before = positioner.position()
            if not positioner.is_near(before, target):
                continue
            reading = self._receiver.read(self._plan.repeats)
            moved = positioner.apart(before, positioner.position())
            if moved <= _STILL * positioner.tolerance + positioner.jitter + 1e-9:
                return Point(index, target, before, reading)
            if math.isnan(moved):  # it restarted, and is homed before the next try
                continue
            self._observer.warn(
                f"The {positioner.name} moved {moved:.3g} {self._plan.unit} during the reading "
                f"at {target:g} {self._plan.unit}. That reading is taken again."
            )
        raise InstrumentError(
            f"The {positioner.name} will not hold still at {target:g} {self._plan.unit}. "
            "Raise scan.settle, or check its brake and its position sensor."
        )

    def _revisit(self, journal: Journal, contents: Contents, optional: bool) -> Reading | None:
        try:
            reading = self._measure(contents.points[0].index).reading
        except UnreadableError as error:
            if not optional:
                raise
            self._observer.warn(f"Skipped a return to the first position: {error.__cause__}.")
            return None
        if self._plan.revisit:
            journal.append(self._layout.revisit(len(contents.points), reading))
        return reading

    def _measure_drift(self, journal: Journal, contents: Contents, optional: bool) -> float | None:
        if not (contents.points and (self._plan.drift or self._plan.revisit)):
            return None
        first, last = contents.points[0].reading, self._revisit(journal, contents, optional)
        if last is None:
            return None
        change = last.level_db - first.level_db
        notes = comment("drift_db", " ".join(f"{value:.4f}" for value in change))
        if last.phase_deg is not None and first.phase_deg is not None:
            turn = (last.phase_deg - first.phase_deg + 180) % 360 - 180
            notes += comment("drift_phase_deg", " ".join(f"{value:.3f}" for value in turn))
        journal.append(notes)
        return float(change[np.abs(change).argmax()])
