"""The known formats. The first to recognise a file reads it; any other file is a plain table."""

import re

from vantenna.ingest.formats import (
    cst,
    eznec,
    feko,
    grasp,
    hfss,
    matlab,
    mininec,
    nec,
    nsma,
    planet,
    satimo,
    touchstone,
    workbook,
    xnec2c,
)
from vantenna.ingest.formats.base import Format, refused

FORMATS: tuple[Format, ...] = (
    # Binary formats come first, since the others look at the text.
    workbook.WORKBOOK,
    matlab.MAT,
    touchstone.TOUCHSTONE,
    mininec.OUTPUT,
    nec.NEC5,
    nec.OUTPUT,
    xnec2c.PATTERN,
    xnec2c.CURRENT,
    eznec.PATTERN,
    eznec.CURRENT,
    feko.FFE,
    feko.LISTING,
    hfss.FFD,
    cst.FFS,
    grasp.CUT,
    satimo.TRX,
    satimo.TEXT,
    planet.PLANET,
    nsma.NSMA,
    nec.DECK,
    eznec.OTHER,
    feko.OTHER,
    grasp.GRID,
    grasp.LOOKALIKE,
    refused(
        lambda file: re.match(r'\s*(?:<[?!a-zA-Z]|\{\s*"|\[\s*[{\[])', file.text[:200]),
        "XML, HTML or JSON, not a table. Export it as CSV.",
    ),
    refused(
        lambda file: file.name.lower().endswith(".toml"),
        "an experiment, not a data file. Give the files that it names.",
    ),
)
