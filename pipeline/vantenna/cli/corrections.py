"""The flags that correct what was read, shared by `fit`, `inspect`, `compare` and `export`.

Decorate the command with `with_correction_flags` and give it one `corrections` parameter.
"""

from typing import Annotated, Any

from vantenna.cli.options import option, with_flags


def _text(metavar: str, text: str) -> Any:
    return Annotated[str | None, option(metavar, text)]


def _switch(names: str, text: str) -> Any:
    return Annotated[bool | None, option("", text, names)]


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


with_correction_flags = with_flags("corrections", _FLAGS)
