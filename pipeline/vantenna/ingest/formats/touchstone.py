"""Touchstone files (.s2p and the like): one frequency sweep, at one angle or position."""

import io
import re
import warnings

import numpy as np

from vantenna.core.arrays import to_db
from vantenna.core.errors import InputError
from vantenna.ingest.preamble import says_simulated
from vantenna.ingest.table import Table, plain_column

SUFFIX = re.compile(r"\.(?:s[1-9]p|ts)$", re.I)


def touchstone_table(text: str, source: str) -> Table:
    """The sweep, with a level and a phase for each scattering parameter."""
    # Not skrf.Network, which would first try to unpickle the file.
    from skrf.io.touchstone import Touchstone

    if (ports := re.search(r"\[number of ports\]\s*(\d+)", text, re.I)) and len(ports[1]) > 1:
        raise InputError(f"{source} has more than 9 ports. Export only the two that you used.")
    stream = io.StringIO(text)
    stream.name = source.lower()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frequency, s = Touchstone(stream).get_sparameter_arrays()
    except Exception as error:  # the library raises whatever its parser runs into
        raise InputError(
            f"{source} is not a valid Touchstone file ({error!s:.100}). Save it again."
        ) from None
    if not len(frequency):
        raise InputError(f"{source} is a Touchstone file with no data in it.")
    columns = [plain_column("Frequency (Hz)", 1, np.asarray(frequency, dtype=float))]
    for source_port, port in np.ndindex(s.shape[1:]):
        name, values = f"S{port + 1}{source_port + 1}", s[:, port, source_port]
        columns.append(plain_column(f"{name} (dB)", len(columns) + 1, to_db(values)))
        columns.append(plain_column(f"{name} (deg)", len(columns) + 1, np.angle(values, deg=True)))
    comments = [line for line in text[:5000].split("\n") if line.startswith("!")]
    return Table(
        source=source,
        columns=columns,
        lines=np.arange(1, len(frequency) + 1),
        line_word="point",
        simulated=says_simulated(comments),
    )
