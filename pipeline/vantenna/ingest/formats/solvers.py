"""Recognising the tables that HFSS and CST export, which the general reader then reads."""

import math
import re

from vantenna.ingest.table import Table

_SIGNATURES = {
    "HFSS": re.compile(r"(?:Gain|Dir|\brE)(?:Total|Phi|Theta|[LR]HCP|L3[XY])\b.*(?:\[|\) - |\)$)"),
    "CST": re.compile(r"^Abs\([\w. ]+\)\s*\["),
}


def mark_solver(table: Table) -> str | None:
    """The solver that wrote a table, if its titles show one. The table is marked as simulated."""
    for solver, signature in _SIGNATURES.items():
        if any(signature.search(column.title[:200]) for column in table.columns[:10]):
            table.simulated = table.solver = True
            table.distance = math.inf
            return solver
    return None
