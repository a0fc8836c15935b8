"""Moving the positioner on request, and watching the level, to line an antenna up."""

import itertools
import math
import time
from contextlib import suppress

from vantenna.core.errors import InputError
from vantenna.workflows.capture.messages import Say
from vantenna.workflows.capture.session import describe_place, describe_reading, watched
from vantenna_instruments import Operator, Range, Rig

#: Seconds between the lines of a live level.
_REFRESH = 0.2


def move(
    range_: Range,
    warn: Say,
    *,
    to: float | None = None,
    by: float | None = None,
    zero: bool = False,
    home: bool = False,
    park: bool = False,
    at: float | None = None,
    rezeroed: bool = False,
) -> str:
    """Do the one thing that is asked, with the receiver left alone, and say where it stands."""
    settings = range_.positioner
    if settings.driver == "manual":
        raise InputError(
            "The manual positioner has no motor. With no option, move shows the level."
        )
    with watched(), Rig(range_, warn, Operator(at=at, rezeroed=rezeroed)) as rig:
        rig.connect_positioner()
        positioner = rig.positioner
        if park:
            low, high = positioner.limits
            to = min(max(settings.offset, low), high) if settings.park is None else settings.park
        if zero:
            positioner.set_zero()
        elif not home and (by is None or at is not None or rezeroed or positioner.steps_need_zero):
            positioner.find_zero()
        with rig.moving():
            if home:
                positioner.home()
            elif by is not None:
                positioner.move_by(by)
            elif to is not None:
                positioner.move_to(to)
            return describe_place(positioner.position(), range_)


def watch(range_: Range, show: Say, warn: Say, *, live: bool) -> None:
    """Show the position and the level: once, or if `live` until Ctrl-C. Nothing moves."""
    with watched(), Rig(range_, warn, Operator()) as rig:
        rig.connect_positioner()
        rig.connect_receiver()
        highest = -math.inf
        with suppress(KeyboardInterrupt):
            for count in itertools.count() if live else [0]:
                time.sleep(_REFRESH * bool(count))
                reading = rig.receiver.read()
                line = describe_reading(reading, range_)
                if range_.positioner.driver != "manual":
                    line = f"{describe_place(rig.positioner.position(), range_)}: {line}"
                highest = max(highest, reading.level_db[len(reading.level_db) // 2])
                show(f"{line} (highest {highest:.2f})" if live else line)
