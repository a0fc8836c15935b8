"""`vantenna move`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from vantenna.cli.capture import VOUCHING
from vantenna.cli.console import print_status, print_warning
from vantenna.cli.options import Flag, argument, switch, with_flags
from vantenna.core.errors import InputError

_ACTIONS = {
    "to": Flag("X", "Go to this position, like 30deg or 25mm."),
    "by": Flag("X", "Step this far."),
    "zero": switch("Make this place the controller's zero."),
    "home": switch("Seek the homing switch, or a rotator's zero."),
    "park": switch("Go to positioner.park, or else the zero."),
}


@with_flags("flags", _ACTIONS | VOUCHING)
def move(
    range_file: Annotated[Path, argument("RANGE.toml", "The instruments.")], flags: dict[str, Any]
) -> None:
    """Move the positioner, or with no option show its position and a live level."""
    from vantenna.workflows.capture import moving
    from vantenna.workflows.capture.range_file import load_range, parse_place

    if len(flags.keys() & _ACTIONS) > 1:
        raise InputError("Give only one of --to, --by, --zero, --home and --park.")
    range_ = load_range(range_file)
    if flags:
        for name in flags.keys() & {"to", "by", "at"}:
            flags[name] = parse_place(flags[name], f"--{name}", range_)
        print(moving.move(range_, print_warning, **flags))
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
