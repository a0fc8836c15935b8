"""report.html: one file that loads nothing from outside."""

import base64
import math
import re
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from vantenna._version import __version__
from vantenna.core.result import FitResult, Results
from vantenna.core.text import one_line
from vantenna.core.units import format_frequency
from vantenna.report import batch, describe, outcomes, sweep
from vantenna.report.digits import determined, rounded
from vantenna.report.look import Look
from vantenna.report.method import method_text
from vantenna.report.quantities import budgets, fit_table, main_rows, quantity
from vantenna.report.sketch import sketch

if TYPE_CHECKING:
    from vantenna.report.drawing import DrawnReport

_CORRELATIONS_ACROSS = 8
_SUBSCRIPT = re.compile(r"(?<![\w/\\-])([Zh])_([CT])(?![\w/\\-]|\.\w)")


def _printable(value: object) -> object:
    return one_line(value) if type(value) is str else value


def _typeset(sentence: str, svg: bool = False) -> Markup:
    """One of our own sentences, escaped, with real subscripts in Z_C, Z_T and h_T."""
    lowered = r'\1<tspan dy="3" font-size="75%">\2</tspan><tspan dy="-3">&#8203;</tspan>'
    return Markup(
        _SUBSCRIPT.sub(lowered if svg else r"\1<sub>\2</sub>", str(escape(one_line(sentence))))
    )


def _embedded(png: Path) -> Markup:
    return Markup(f"data:image/png;base64,{base64.b64encode(png.read_bytes()).decode('ascii')}")


def _correlations(fit: FitResult) -> list[tuple[str, list[float]]]:
    """The lower triangle, a row for each determined parameter; NaN where there is none."""
    known = fit.correlations
    names = [name for name, one in fit.parameters.items() if determined(one) and name in known]
    return [
        (quantity(a).symbol or a, [known[a].get(b, known[b].get(a, math.nan)) for b in names[:i]])
        for i, a in enumerate(names)
    ]


def _correlation_blocks(fit: FitResult) -> list[tuple[list[str], list[tuple[str, list[float]]]]]:
    """That triangle in blocks that fit across the page: each one's headings and rows."""
    rows = _correlations(fit)
    blocks = []
    for start in range(0, len(rows) - 1, _CORRELATIONS_ACROSS):
        across = slice(start, start + _CORRELATIONS_ACROSS)
        headings = [name for name, _ in rows[:-1][across]]
        blocks.append((headings, [(name, cells[across]) for name, cells in rows[start + 1 :]]))
    return blocks


def _anchor(number: int, fit: FitResult) -> str:
    return f"experiment-{number}-at-{fit.frequency_hz:.0f}"


def _files(series: sweep.Series) -> list[tuple[str, str]]:
    files = (file for fit in series for one in fit.measurements for file in one.files)
    return list(dict.fromkeys((file.path, file.sha256) for file in files))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("vantenna.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # each template runs once, so folding its constants only takes time
    )
    environment.filters |= {
        "typeset": _typeset,
        "embedded": _embedded,
        "frequency": format_frequency,
        "rounded": rounded,
        "failure": describe.failure_text,
    }
    environment.globals |= {
        "describe": describe,
        "sweep": sweep,
        "batch": batch,
        "outcomes": outcomes,
        "anchor": _anchor,
        "main_rows": main_rows,
        "fit_table": fit_table,
        "quantity": quantity,
        "budgets": budgets,
        "correlations": _correlation_blocks,
        "sketch": sketch,
        "method_text": method_text,
        "files": _files,
    }
    return environment


def render_page(results: Results, drawn: "DrawnReport", look: Look) -> str:
    """The page for these results, with the figures that were drawn for them inside it."""
    template = _environment().get_template("report.html")
    return template.render(results=results, drawn=drawn, look=look, version=__version__)


def render_card(fit: FitResult) -> str:
    """One fit's verdict and numbers, for a notebook."""
    return _environment().get_template("card.html").render(fit=fit)
