"""One sweep of S11 as a Touchstone 1 file."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.measurement import Reflection
from vantenna.core.reading import Reading
from vantenna.core.text import one_line


def write_s1p(reading: Reading, comments: Iterable[str], path: Path) -> None:
    """The comments, less their leading #, then a row for each frequency from the lowest up."""
    sweep, *others = reading.measurements
    if others or not isinstance(sweep, Reflection) or sweep.phase is None:
        raise InputError(
            f"{reading.source}: an .s1p file holds one sweep of S11 with its phase. Choose one "
            "with --kind s11 or --cut, or give --out a name that ends in .csv."
        )
    order = np.argsort(sweep.x, kind="stable")
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"!{one_line(line).removeprefix('#')}\n" for line in comments)
        file.write(f"# Hz S RI R {sweep.reference_ohm:.12g}\n")
        for hertz, s11 in zip(sweep.x[order], sweep.coefficient[order], strict=True):
            file.write(f"{hertz:.13g} {s11.real:.12g} {s11.imag:.12g}\n")
