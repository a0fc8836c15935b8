"""`vantenna simulate`."""

import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from vantenna.cli.console import print_status
from vantenna.cli.options import Flag, option, switch, with_flags
from vantenna.core.errors import InputError

_USUAL_CHANCE = 0.01
_FAULTS = (
    "late-reply, dropped-connection, overload, stalled-motor, failed-poll or restart, with its "
    f"chance for each reply, reading or move (default {_USUAL_CHANCE}). May be repeated."
)
_FLAGS = {
    "positioner": Flag("DRIVER", "rotctld (the default), grbl or ets-2090."),
    "current": switch("A current probe on a grbl slide, not a turntable."),
    "s11": switch("A calibrated analyser alone, for a sweep of S11."),
    "source": switch("A generator too, for a receiver that has none."),
    "fault": Flag("NAME[=CHANCE]", _FAULTS, list[str]),
}


@with_flags("flags", _FLAGS)
def simulate(
    flags: dict[str, Any],
    receiver: Annotated[str, option("DRIVER", "The receiver to stand in for.")] = "keysight-pna",
    distance: Annotated[str, option("LENGTH", 'The range, or "far".')] = "8 m",
    pivot: Annotated[str, option("LENGTH", "Apex forward to the turntable's axis.")] = "0.4 m",
    echo: Annotated[str | None, option("LEVEL", "One echo, like -20dB.")] = None,
    echo_bearing: Annotated[str, option("ANGLE", "From the direct path.")] = "60 deg",
    echo_path: Annotated[str, option("LENGTH", "How much further it travels.")] = "9.1 m",
    speed: Annotated[float, typer.Option(help="Degrees or mm per second.")] = 120.0,
    seed: Annotated[int, typer.Option(min=0, help="For the noise and the faults.")] = 0,
    out: Annotated[Path | None, option("RANGE.toml", "Also save the range file here.")] = None,
) -> None:
    """Run a simulated range on 127.0.0.1, and print its range file."""
    from vantenna.storage.folder import OutputFile
    from vantenna.workflows.capture.signals import interruptible
    from vantenna.workflows.capture.simulated import (
        parse_room,
        range_text,
        s11_range_text,
        start_simulator,
    )

    if not speed > 0:
        raise InputError(f"--speed must be positive, not {speed:g}.")
    room = parse_room(distance, pivot, echo, echo_bearing, echo_path)
    saved = OutputFile(out, "range file") if out else None
    faults, current = dict(map(_fault, flags.pop("fault", ()))), flags.pop("current", False)
    flags.setdefault("positioner", "grbl" if current else "rotctld")
    running = start_simulator(
        receiver, **flags, current=current, room=room, speed=speed, seed=seed, faults=faults
    )
    with suppress(KeyboardInterrupt), interruptible(), running:
        if flags.get("s11"):
            text = s11_range_text(running)
        else:
            text = range_text(running, current=current, room=room)
        if saved:
            with saved.writing() as path:
                path.write_text(text, encoding="utf-8")
        print(text, end="", flush=True)
        print_status("The simulated range is running. Press Ctrl-C to stop it.")
        while True:
            time.sleep(0.2)


def _fault(text: str) -> tuple[str, float]:
    name, given, chance = text.partition("=")
    with suppress(ValueError):
        if 0 <= (value := float(chance) if given else _USUAL_CHANCE) <= 1:
            return name, value
    raise InputError(f"--fault: the chance in '{text}' must be from 0 to 1, like {name}=0.05.")
