"""Sweeps of S11 laid over one another. They are calibrated, so nothing is aligned or scaled."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from vantenna.core.arrays import Complexes, Floats, from_db, to_db
from vantenna.core.measurement import Reflection
from vantenna.core.reflection_figures import USUAL_SWR_LIMIT, referred_to, swr
from vantenna.storage.csv_text import write_csv
from vantenna.workflows.compare.curves import Origin
from vantenna.workflows.compare.sources import Source, told_apart, unique
from vantenna.workflows.inspect.s11 import S11View, s11_figures

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class ComparedSweep:
    label: str
    origin: Origin
    #: Referred to the first sweep's resistance, if it has a phase.
    sweep: Reflection

    @property
    def remarks(self) -> list[str]:
        remarks = ["simulated"] if self.sweep.simulated else []
        return remarks if self.origin == "readings" else [*remarks, self.origin]

    def at(self, hertz: Floats) -> tuple[Floats, Complexes]:
        """|S11|, and S11 or NaN, between the readings. The turning of the phase is followed."""
        x, first = np.unique(self.sweep.x, return_index=True)
        size = np.interp(hertz, x, from_db(self.sweep.level_db[first]))
        phase = np.nan if self.sweep.phase is None else np.unwrap(self.sweep.phase[first])
        return size, size * np.exp(1j * np.interp(hertz, x, np.broadcast_to(phase, x.shape)))


def sweeps_of(sources: Sequence[Source]) -> list[ComparedSweep]:
    """Every sweep, and every curve that was fitted to one."""
    found: list[ComparedSweep] = []
    for source in sources:
        own: dict[Reflection, Origin] = {
            one: "readings" for one in source.measurements if isinstance(one, Reflection)
        }
        for fit in source.fits:
            for data in fit.data:
                if isinstance(read := data.measurement, Reflection):
                    s11 = data.curve.at(read.x)
                    fitted = replace(read, level_db=to_db(s11), phase=np.angle(s11))
                    own[fitted] = "poor fit" if fit.verdict == "poor" else "fit"
        labels = told_apart(source.name, [("", one.label) for one in own])
        found += [ComparedSweep(*one) for one in zip(labels, own.values(), own, strict=True)]
    labels = unique([one.label for one in found])
    return [
        ComparedSweep(label, one.origin, referred_to(one.sweep, found[0].sweep.reference_ohm))
        for one, label in zip(found, labels, strict=True)
    ]


def _difference(one: ComparedSweep, reference: ComparedSweep) -> dict[str, Any] | None:
    """At the frequencies of whichever has fewer in the range that they share."""
    both = one.sweep.x, reference.sweep.x
    low, high = max(x.min() for x in both), min(x.max() for x in both)
    hertz = min((np.unique(x[(x >= low) & (x <= high)]) for x in both), key=len)
    if not len(hertz) or one.sweep.reference_ohm != reference.sweep.reference_ohm:
        return None
    (size, s11), (other_size, other) = one.at(hertz), reference.at(hertz)
    change, worst = size - other_size, np.argmax(np.abs(size - other_size))
    return {
        "reference": reference.label,
        "points": len(hertz),
        "rms_magnitude": math.sqrt(np.mean(change**2)),
        "rms_complex": math.sqrt(np.mean(np.abs(s11 - other) ** 2)),
        "largest_magnitude": change[worst],
        "largest_at_hz": hertz[worst],
    }


def sweep_records(sweeps: Sequence[ComparedSweep]) -> list[dict[str, Any]]:
    """The entries of `s11` in the JSON: each sweep's figures, and how it differs from the first."""
    return [
        {
            "label": one.label,
            "origin": one.origin,
            "simulated": one.sweep.simulated,
            "is_reference": one is sweeps[0],
            **s11_figures(one.sweep, USUAL_SWR_LIMIT),
            "difference": None if one is sweeps[0] else _difference(one, sweeps[0]),
        }
        for one in sweeps
    ]


def save_sweeps(sweeps: Sequence[ComparedSweep], folder: Path) -> None:
    """Write compared-s11.csv."""
    rows = []
    for one in sweeps:
        sweep = one.sweep
        columns = sweep.x, sweep.level_db, np.angle(sweep.coefficient, True), swr(sweep.level_db)
        for numbers in np.column_stack(columns).round(7).tolist():
            cells = [number if math.isfinite(number) else None for number in numbers]
            rows.append([one.label, *cells, sweep.reference_ohm])
    header = ("curve", "frequency_hz", "s11_db", "s11_deg", "swr", "reference_ohm")
    write_csv(folder / "compared-s11.csv", header, rows)


def sweeps_figure(sweeps: Sequence[ComparedSweep]) -> "Figure":
    """SWR, impedance, a Smith chart and the reflection against distance."""
    from vantenna.core.text import shortened
    from vantenna.report import style
    from vantenna.workflows.inspect.s11_figure import draw_s11, s11_height

    labels = {one.sweep: ", ".join([shortened(one.label, 50), *one.remarks]) for one in sweeps}
    drawn = min(len(sweeps), len(style.COLOURS))
    with style.figure_style():
        figure = style.new_figure(height=s11_height(list(labels)))
        draw_s11(figure, labels, S11View())
        figure.suptitle("S11" if drawn == len(sweeps) else f"S11 ({drawn} of {len(sweeps)} drawn)")
    return figure
