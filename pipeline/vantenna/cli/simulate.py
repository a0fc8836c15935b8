"""`vantenna simulate`."""

import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from vantenna.cli.console import print_status
from vantenna.cli.options import option
from vantenna.core.errors import InputError

_USUAL_CHANCE = 0.01


def simulate(
    receiver: Annotated[
        str, typer.Option(metavar="DRIVER", help="The receiver to stand in for.")
    ] = "keysight-pna",
    positioner: Annotated[
        str | None,
        typer.Option(metavar="DRIVER", help="rotctld (the default), grbl or ets-2090."),
    ] = None,
    current: Annotated[
        bool, typer.Option("--current", help="A current probe on a grbl slide, not a turntable.")
    ] = False,
    source: Annotated[
        bool, typer.Option("--source", help="A generator too, for a receiver that has none.")
    ] = False,
    distance: Annotated[str, typer.Option(metavar="LENGTH", help='The range, or "far".')] = "8 m",
    pivot: Annotated[
        str, typer.Option(metavar="LENGTH", help="From the apex forward to the turntable's axis.")
    ] = "0.4 m",
    echo: Annotated[str | None, option("LEVEL", "One echo, like -20dB.")] = None,
    echo_bearing: Annotated[
        str, typer.Option(metavar="ANGLE", help="From the direct path.")
    ] = "60 deg",
    echo_path: Annotated[
        str, typer.Option(metavar="LENGTH", help="How much further it travels.")
    ] = "9.1 m",
    fault: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[=CHANCE]",
            help="late-reply, dropped-connection, overload, stalled-motor, failed-poll or "
            f"restart, with its chance for each reply, reading or move (default {_USUAL_CHANCE}). "
            "May be repeated.",
        ),
    ] = None,
    speed: Annotated[float, typer.Option(help="Degrees or mm per second.")] = 120.0,
    seed: Annotated[int, typer.Option(min=0, help="For the noise and the faults.")] = 0,
    out: Annotated[
        Path | None, typer.Option(metavar="RANGE.toml", help="Also save the range file here.")
    ] = None,
) -> None:
    """Run a simulated range on 127.0.0.1, and print its range file."""
    from vantenna.storage.folder import OutputFile
    from vantenna.workflows.capture.signals import interruptible
    from vantenna.workflows.capture.simulated import parse_room, range_text, start_simulator

    if not speed > 0:
        raise InputError(f"--speed must be positive, not {speed:g}.")
    room = parse_room(distance, pivot, echo, echo_bearing, echo_path)
    saved = OutputFile(out, "range file") if out else None
    running = start_simulator(
        receiver,
        positioner or ("grbl" if current else "rotctld"),
        current=current,
        room=room,
        source=source,
        speed=speed,
        seed=seed,
        faults=dict(map(_fault, fault or ())),
    )
    with suppress(KeyboardInterrupt), interruptible(), running:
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
