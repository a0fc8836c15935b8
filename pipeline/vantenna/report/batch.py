"""Several fits as one table, with a row for each unit or frequency."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath

from vantenna.core.result import Estimate, FitResult
from vantenna.report import outcomes, sweep
from vantenna.report.digits import compact_text, determined, impedance_text
from vantenna.report.quantities import REFLECTION, estimate_of, is_given, resistors


@dataclass(frozen=True)
class Column:
    """One quantity, as each fit of a table has it."""

    name: str
    symbol: str
    #: For |Γ|, the resistor if it is the same in every row.
    unit: str
    estimates: Sequence[Estimate]
    #: False for |Γ| with a resistor that is advised.
    measured: bool = True


@dataclass(frozen=True)
class Row:
    """One fit, ready to print."""

    fit: FitResult
    #: Its experiment's place in the batch, from 1.
    number: int
    frequency: str
    #: In ohms, without the unit.
    resistor: str
    causes: str
    #: The worst outcome of its requirements; empty if it has none.
    outcome: str
    #: One for each column; none if the fit is poor.
    cells: list[str]


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    rows: list[Row]
    #: What the signs in the cells mean.
    key: str

    @property
    def has_causes(self) -> bool:
        return any(row.causes for row in self.rows)

    @property
    def has_outcomes(self) -> bool:
        return any(row.outcome for row in self.rows)


def _told_apart(names: Sequence[str]) -> list[str]:
    counts, seen = Counter(names), Counter[str]()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name} #{seen[name]}" if counts[name] > 1 else name)
    return numbered


def unit_names(experiments: Sequence[sweep.Series]) -> list[str]:
    """As little of each experiment's path as tells it from the others."""
    # This kind of path splits at both kinds of slash.
    paths = [PureWindowsPath(series[0].source) for series in experiments]
    parts = [[*path.parent.parts, path.stem] for path in paths]
    parts = [one[:-1] if one[1:] and one[-1] == "experiment" else one for one in parts]
    while parts[1:] and all(one[1:] for one in parts) and len({one[-1] for one in parts}) == 1:
        parts = [one[:-1] for one in parts]
    for count in range(1, max(map(len, parts), default=1) + 1):
        names = ["/".join(one[-count:]) for one in parts]
        if len(set(names)) == len({tuple(one) for one in parts}):
            break
    return _told_apart(names)


def unit_titles(experiments: Sequence[sweep.Series]) -> list[str]:
    """Each experiment's title; its name where it has none, or beside one that others share."""
    titles = [series[0].about.title for series in experiments]
    return [
        f"{title} ({name})" if title and titles.count(title) > 1 else title or name
        for title, name in zip(titles, unit_names(experiments), strict=True)
    ]


def resistor_text(*fits: FitResult) -> str:
    """The resistors in ohms, without the unit; a dash if there is none."""
    loads = (impedance_text(load, ".4g" if abs(load) < 1e4 else ".0f") for load in resistors(*fits))
    return ", ".join(text.removesuffix(" Ω") for text in loads) or "–"


def cell_text(fit: FitResult, name: str, estimate: Estimate) -> str:
    """A value with its interval, and the mark of one that was fixed or is at a bound."""
    if not determined(estimate):
        return "?"
    if is_given(fit, name):
        return f"{compact_text(estimate, exact=True)} fixed"
    if name != REFLECTION:
        return compact_text(estimate) + "*" * (estimate.status == "at_bound")
    if estimate.low is None and estimate.high is None:
        return f"≈{estimate.value:.2f}"
    return compact_text(estimate, figures=1)


def _columns(experiments: Sequence[sweep.Series]) -> list[Column]:
    fits = [fit for series in experiments for fit in series]
    columns = [
        Column(name, symbol, f"({unit})", [estimate_of(fit, name) for fit in fits])
        for name, (symbol, unit) in sweep.columns(fits).items()
    ]
    for curve in sweep.reflection_curves(fits):
        # Each experiment has its own resistor for the band.
        if curve.measured or len(experiments) == 1:
            columns.append(Column(REFLECTION, "|Γ|", curve.load, curve.estimates, curve.measured))
    return columns


def _key(rows: Sequence[Row], columns: Sequence[Column]) -> str:
    signs = "".join(cell for row in rows for cell in row.cells)
    meanings = {
        "?": "? is undetermined.",
        "*": "* is at a bound.",
        "≈": "≈ marks a value whose interval was not worked out.",
    }
    sentences = ["± gives the 95 % interval. R is each arm's resistor."]
    sentences += [meaning for sign, meaning in meanings.items() if sign in signs]
    if any(column.name == REFLECTION for column in columns):
        sentences.append("|Γ| is the reflection with R, or with the resistor named.")
    if any(row.fit.settings.shared_apex for row in rows):
        sentences.append("One Δ is shared by all the frequencies.")
    return " ".join(sentences)


def table(experiments: Sequence[sweep.Series]) -> Table:
    """The table of these experiments' fits, in their order."""
    columns = _columns(experiments)
    rows: list[Row] = []
    for number, series in enumerate(experiments, 1):
        for fit, frequency in zip(series, sweep.frequency_texts(series), strict=True):
            cells = [cell_text(fit, one.name, one.estimates[len(rows)]) for one in columns]
            row = Row(
                fit=fit,
                number=number,
                frequency=frequency,
                resistor=resistor_text(fit),
                causes=", ".join(fit.causes),
                outcome=outcomes.overall([fit]),
                cells=[] if fit.verdict == "poor" else cells,
            )
            rows.append(row)
    return Table(columns, rows, _key(rows, columns))
