"""The flags that correct what was read, shared by `fit`, `inspect`, `compare` and `export`.

Decorate the command with `with_correction_flags` and give it one `corrections` parameter.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

_PANEL = "Corrections"


def _text(metavar: str, text: str) -> Any:
    option = typer.Option(metavar=metavar, help=text, show_default=False, rich_help_panel=_PANEL)
    return Annotated[str | None, option]


def _switch(names: str, text: str) -> Any:
    option = typer.Option(names, help=text, show_default=False, rich_help_panel=_PANEL)
    return Annotated[bool | None, option]


_FLAGS = {
    "gate": _text("G", "Cut echoes out of a sweep: auto, 6ns, 88ns:95ns or off."),
    "keep_edges": _switch("--keep-edges", "Also use a gated sweep's edge frequencies."),
    "drift": _switch("--drift/--no-drift", "Correct a capture's drift. Default: by its revisits."),
    "reference": _text("FILE", "A known antenna, measured in the V's place."),
    "reference_gain": _text("G", "Its gain: 2.15dBi, or a file of gain against frequency."),
    # `fit` has these of its own.
    "arm_length": _text("L", "Apex to resistor, so that the gate keeps the ringing."),
    "end_length": _text("L", "Resistor to tip. Default: lambda/4."),
    "distance": _text("L", "Between the antennas, to check the gate and the gain."),
}


def with_correction_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags in place of `corrections`, which then holds those given."""
    signature = inspect.signature(command)
    own = [p for name, p in signature.parameters.items() if name != "corrections"]
    added = [
        inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for key, flag in _FLAGS.items()
        if key not in signature.parameters
    ]

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        flags = {flag.name: arguments.pop(flag.name, None) for flag in added}
        command(**arguments, corrections={k: v for k, v in flags.items() if v is not None})

    wrapper.__signature__ = signature.replace(parameters=own + added)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
    return wrapper
