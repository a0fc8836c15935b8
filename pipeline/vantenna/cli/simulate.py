"""`vantenna simulate`."""

import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from vantenna.cli.console import print_status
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
    fault: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[=CHANCE]",
            help="late-reply, dropped-connection, overload or stalled-motor, with its chance for "
            f"each reply, reading or move (default {_USUAL_CHANCE}). May be repeated.",
        ),
    ] = None,
    speed: Annotated[float, typer.Option(help="Degrees or mm per second.")] = 120.0,
    seed: Annotated[int, typer.Option(min=0, help="For the noise and the faults.")] = 0,
    out: Annotated[
        Path | None, typer.Option(metavar="RANGE.toml", help="Also save the range file here.")
    ] = None,
) -> None:
    """Run a simulated range on 127.0.0.1, and print its range file."""
    from vantenna.workflows.capture.signals import interruptible
    from vantenna.workflows.capture.simulated import range_text, start_simulator

    if not speed > 0:
        raise InputError(f"--speed must be positive, not {speed:g}.")
    running = start_simulator(
        receiver,
        positioner or ("grbl" if current else "rotctld"),
        current=current,
        speed=speed,
        seed=seed,
        faults=dict(map(_fault, fault or ())),
    )
    with suppress(KeyboardInterrupt), interruptible(), running:
        text = range_text(running, current=current)
        if out:
            _save(text, out)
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


def _save(text: str, out: Path) -> None:
    """Only a file that the simulator wrote may be replaced."""
    if out.exists() and not (out.is_file() and out.read_bytes().startswith(text[:20].encode())):
        raise InputError(f"--out: {out} exists, and is not the simulator's. Choose another name.")
    out.write_text(text, encoding="utf-8")
