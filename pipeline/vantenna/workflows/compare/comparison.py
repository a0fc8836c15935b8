"""The whole comparison of several files."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from vantenna.core.errors import InputError
from vantenna.ingest.hints import SCANS
from vantenna.workflows.compare.document import comparison_document, comparison_json
from vantenna.workflows.compare.findings import Findings
from vantenna.workflows.compare.overlay import overlay
from vantenna.workflows.compare.parameters import compare_fits
from vantenna.workflows.compare.sources import Source, curves_of, position_axis
from vantenna.workflows.compare.sweeps import sweeps_of
from vantenna.workflows.compare.text import comparison_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Findings):
    """Patterns, currents and fits laid over one another. Print it to see how they differ."""

    def __repr__(self) -> str:
        return comparison_text(self)

    def to_dict(self) -> dict[str, Any]:
        """The keys of `vantenna compare --json`."""
        return comparison_document(self)

    def to_json(self) -> str:
        """What `vantenna compare --json` prints."""
        return comparison_json(self)

    def to_dataframe(self) -> "pd.DataFrame":
        """A row for each curve, with its figures and its difference from its reference."""
        import pandas as pd

        document = self.to_dict()
        rows = [
            {"kind": kind} | (curve.pop("difference") or {}) | curve
            for kind, key in (("pattern", "patterns"), ("current", "currents"), ("s11", "s11"))
            for curve in document[key]
        ]
        return pd.DataFrame(rows or {"label": []}).set_index("label")

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """The patterns, or else the currents or S11; on `ax`, only the levels or the SWR."""
        from vantenna.workflows.compare.figures import comparison_figure

        return comparison_figure(self, ax)


def compare_sources(
    sources: Sequence[Source], *, align: bool = True, normalise: bool = True
) -> Comparison:
    """Set each curve and fit against the first source's, at the same frequency if it has one.

    `align` rotates patterns and shifts phases to match; `normalise` removes overall levels.
    """
    unit, origin = position_axis(sources)
    patterns, currents = (curves_of(sources, kind, unit) for kind in SCANS)
    fits, sweeps = compare_fits(sources), sweeps_of(sources)
    if max(len(patterns), len(currents), len(sweeps), len(fits)) < 2:
        also = " and 1 sweep of S11" if sweeps else ""
        raise InputError(
            f"Nothing to compare: found {len(patterns)} pattern(s) and {len(currents)} "
            f"current(s){also}. Name files that hold at least two of a kind."
        )
    warnings = []
    for kind, curves in zip(SCANS, (patterns, currents), strict=True):
        if len(curves) == 1:
            warnings.append(f"{curves.pop().label} has the only {kind}, so that is left out.")
    if len(sweeps) == 1:
        warnings.append(f"{sweeps.pop().label} has the only S11, so that is left out.")
    warnings += [
        f"{one.label} is referred to {one.sweep.reference_ohm:g} Ω and has no phase, so it cannot "
        "be set against the first."
        for one in sweeps
        if one.sweep.reference_ohm != sweeps[0].sweep.reference_ohm
    ]
    on_patterns, on_currents = (overlay(each, align, normalise) for each in (patterns, currents))
    for placed in (*on_patterns, *on_currents):
        name = f"The {placed.curve.measurement.kind} of {placed.curve.label}"
        if placed.difference is None and not placed.is_reference:
            warnings.append(f"{name} shares too little range with its reference for a difference.")
        if placed.phase_sign < 0:
            warnings.append(f"{name} has the opposite phase convention, so its sign was reversed.")
    warnings += [
        f"{compared.label} is a poor fit: do not use its figures."
        for compared in fits
        if compared.fit.verdict == "poor"
    ]
    return Comparison(
        on_patterns,
        on_currents,
        unit,
        origin,
        fits,
        align,
        normalise,
        tuple(warnings),
        tuple(sweeps),
    )
