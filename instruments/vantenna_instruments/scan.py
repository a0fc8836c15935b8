"""The scan: move, settle, trigger, read, check that nothing moved, and only then write."""

import os
import time
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vantenna_instruments import provenance
from vantenna_instruments.capture_file import (
    Contents,
    Layout,
    Point,
    comment,
    heading,
    now,
    parse,
    revisit_comment,
)
from vantenna_instruments.errors import InstrumentError, SettingsError, UnreadableError
from vantenna_instruments.journal import Journal
from vantenna_instruments.positioners import Ask, ask_terminal, make_positioner
from vantenna_instruments.receivers import Reading, make_receiver
from vantenna_instruments.settings import Range

#: Movement during a reading that is let pass, as a part of the tolerance.
_STILL = 0.05
_TRIES_TO_HOLD_STILL = 4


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
    #: None where an operator does the moving.
    position: float | None
    reading: Reading


class Scan:
    """One use of a range. Making it checks the settings, and connects to nothing."""

    def __init__(
        self, range_: Range, observer: Observer | None = None, ask: Ask = ask_terminal
    ) -> None:
        self._range, self._plan = range_, range_.plan
        self._observer = observer or Observer()
        self._receiver = make_receiver(range_.receiver, self._observer.warn)
        self._positioner = make_positioner(range_.positioner, self._plan, self._observer.warn, ask)
        self._positioner.check_limits()
        self._settings = provenance.fixed_settings(range_, self._receiver)
        self._layout = Layout(
            self._plan.unit,
            range_.receiver.frequencies,
            self._receiver.has_phase,
            has_stderr=self._plan.repeats > 1,
        )

    def check(self) -> Check:
        """Connect, identify, check the limits and take one reading. Nothing moves."""
        with ExitStack() as stack:
            self._connect(stack)
            by_hand = self._range.positioner.driver == "manual"
            position = None if by_hand else self._positioner.position()
            reading = self._receiver.read()
            return Check(self._receiver.identity, self._positioner.identity, position, reading)

    def capture(
        self,
        path: Path,
        *,
        resume: bool = False,
        rezeroed: bool = False,
        skip_unreadable: bool = False,
        software: str = "",
    ) -> Outcome:
        """Run the scan into `path`. Whatever cuts it short, the motor is stopped."""
        with ExitStack() as stack:
            journal, contents, torn = None, Contents(), False
            if os.path.lexists(path):
                if not resume:
                    raise SettingsError(
                        f"{path} already exists, and a measurement is never overwritten. "
                        "Add --resume to carry it on, or capture to another file."
                    )
                journal = stack.enter_context(closing(Journal(path, create=False)))
                data = journal.read()
                contents = parse(data, str(path), self._layout, self._settings)
                torn = len(data) > contents.size
            elif resume:
                self._observer.warn(f"There is no {path} to resume. Starting from the beginning.")
            before = len(contents.points)
            if contents.done >= self._plan.count and "complete" in contents.comments and not torn:
                return Outcome(contents.done, 0, len(contents.skipped))

            self._connect(stack)
            journal = journal or stack.enter_context(closing(Journal(path, create=True)))
            if contents.size:
                self._carry_on(journal, contents, str(path), rezeroed)
            else:
                comments = provenance.header_comments(
                    self._range, self._receiver, self._positioner, software
                )
                journal.cut(0)
                journal.append(heading(self._layout, comments))
            try:
                earlier, simulated = tuple(contents.points), self._receiver.is_simulated
                self._observer.started(self._plan.count, contents.done, earlier, simulated)
                self._step_through(journal, contents, skip_unreadable)
                drift = self._measure_drift(journal, contents, skip_unreadable)
            except BaseException:
                self._stop()
                if self._positioner.zero_lost:  # by the next run there may be no other sign of it
                    journal.append(comment("positioner_zero", "lost"))
                raise
            journal.append(comment("complete", now()))
            return Outcome(
                contents.done, len(contents.points) - before, len(contents.skipped), drift
            )

    def _connect(self, stack: ExitStack) -> None:
        for instrument in (self._receiver, self._positioner):
            stack.callback(instrument.close)
            instrument.connect()

    def _stop(self) -> None:
        try:
            stopped = self._positioner.stop()
        except KeyboardInterrupt:  # a failure and Ctrl-C can come together
            stopped = self._positioner.stop()
        if not stopped:
            self._observer.warn(
                f"The {self._positioner.name} did not confirm the order to stop. "
                "It may still be moving: stop it by hand."
            )

    def _carry_on(self, journal: Journal, contents: Contents, name: str, rezeroed: bool) -> None:
        positioner = self._positioner
        provenance.check_same_instruments(contents.comments, self._receiver, positioner, name)
        if not rezeroed:
            last = contents.points[-1].position if contents.points else None
            provenance.check_same_zero(contents.comments, positioner, last)
        news = provenance.restated("range", contents, self._range.site, name)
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
            journal.append(revisit_comment(len(contents.points), reading))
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
