"""`vantenna move`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from vantenna.cli.capture import At, Rezeroed
from vantenna.cli.console import print_status, print_warning
from vantenna.cli.options import option
from vantenna.core.errors import InputError


def move(
    range_file: Annotated[Path, typer.Argument(metavar="RANGE.toml", help="The instruments.")],
    to: Annotated[str | None, option("X", "Go to this position, like 30deg or 25mm.")] = None,
    by: Annotated[str | None, option("X", "Step this far.")] = None,
    zero: Annotated[
        bool, typer.Option("--zero", help="Make this place the controller's zero.")
    ] = False,
    home: Annotated[
        bool, typer.Option("--home", help="Seek the homing switch, or a rotator's zero.")
    ] = False,
    park: Annotated[
        bool, typer.Option("--park", help="Go to positioner.park, or else the zero.")
    ] = False,
    at: At = None,
    rezeroed: Rezeroed = False,
) -> None:
    """Move the positioner, or with no option show its position and a live level."""
    from vantenna.workflows.capture import moving
    from vantenna.workflows.capture.range_file import load_range, parse_place

    actions = sum((to is not None, by is not None, zero, home, park))
    if actions > 1:
        raise InputError("Give only one of --to, --by, --zero, --home and --park.")
    range_ = load_range(range_file)
    if actions or at is not None or rezeroed:
        places = {"to": to, "by": by, "at": at}
        asked: dict[str, Any] = {"zero": zero, "home": home, "park": park, "rezeroed": rezeroed}
        asked |= {name: parse_place(text, f"--{name}", range_) for name, text in places.items()}
        print(moving.move(range_, print_warning, **asked))
    elif sys.stdout.isatty():
        print_status("Press Ctrl-C to stop.")
        try:
            moving.watch(range_, _overwrite_line, print_warning, live=True)
        finally:
            print()
    else:
        moving.watch(range_, print, print_warning, live=False)


def _overwrite_line(line: str) -> None:
    print(f"{line}    ", end="\r", flush=True)
