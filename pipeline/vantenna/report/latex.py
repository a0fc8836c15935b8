"""table.tex: the main values for a paper. It needs only booktabs, and is written in ASCII."""

import re
import unicodedata
from collections.abc import Sequence

from vantenna.core.parameter import ALPHA, APEX, ZC
from vantenna.core.text import one_line, shortened
from vantenna.report import batch, describe, sweep
from vantenna.report.quantities import REFLECTION

#: A float cannot break across pages, so a longer table is split.
_ROWS_ON_A_PAGE = 34
#: The most letters of a title, in a row and in the caption.
_LONGEST_IN_ROW = 60
_LONGEST_IN_CAPTION = 300
#: A longer name than this gets a column of fixed width, in which it wraps.
_LONGEST_UNWRAPPED = 12

_HEADINGS = {
    APEX: r"$\Delta$",
    ALPHA: r"$\alpha$",
    ZC: r"$\mathrm{Re}\,Z_C$",
    "gain_dbi": "Gain",
    REFLECTION: r"$|\Gamma|$",
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"


def _greek(letter: str) -> str:
    """LaTeX's name for a Greek letter. It is Unicode's, but for the spelling of lambda."""
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return name.capitalize() if letter.isupper() else name


#: Only what LaTeX's default fonts have.
_ESCAPES = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    # Braces keep these from starting an argument of \\, or from joining into a ligature.
    **{sign: f"{{{sign}}}" for sign in "[]*`"},
    **{letter: f"$\\{_greek(letter)}$" for letter in _GREEK},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''"},
    **{"°": r"$^\circ$", "±": r"$\pm$", "×": r"$\times$", "−": "$-$", "≈": r"$\approx$"},
    **{"≤": r"$\le$", "≥": r"$\ge$", "²": "$^2$", "³": "$^3$", "…": r"\dots{}", "⁄": "/"},
    **{"–": "--", "—": "---", "‘": "{`}", "’": "'", "“": "{``}", "”": "''", "ß": r"\ss{}"},
    **{"æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ø": r"\o{}", "Ø": r"\O{}"},
    **{"ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}"},
}
#: By combining character: grave, acute, circumflex, tilde, macron, breve, dot, diaeresis, ring,
#: double acute, caron and cedilla.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_SKEWED = re.compile(r" \+(\S+)/−([\d.e+-]+)")


def _letter(letter: str) -> str:
    if letter in _ESCAPES or letter.isascii():
        return _ESCAPES.get(letter, letter)
    plainer = unicodedata.normalize("NFKD", letter)
    base, marks = plainer[0], plainer[1:]
    if base.isascii() and base.isalpha() and marks in _ACCENTS:
        return f"\\{_ACCENTS[marks]}{{{base}}}"
    if all(one in _ESCAPES or one.isascii() for one in plainer):
        return "".join(map(_letter, plainer))
    return f"{{[}}U+{ord(letter):04X}{{]}}\\allowbreak{{}}"


def escaped(text: str) -> str:
    """Text that LaTeX prints as written. A letter that its fonts lack is shown by its code."""
    return "".join(map(_letter, unicodedata.normalize("NFC", one_line(text))))


def _number(cell: str) -> str:
    """A cell of the batch's table, in mathematics."""
    if cell == "?":
        return "--"
    cell = _SKEWED.sub(r"^{+\1}_{-\2}", cell)
    cell = re.sub(r" ([a-z ]{4,})", r"\\mbox{ \1}", cell)
    for sign, written in {"±": r"\pm", "−": "-", "≈": r"{\approx}", "*": "{}^*"}.items():
        cell = cell.replace(sign, written)
    return f"${cell}$"


def _caption(experiments: Sequence[sweep.Series], table: batch.Table) -> str:
    fits = [row.fit for row in table.rows]
    sentences = []
    if len(experiments) == 1 and (title := fits[0].about.title):
        sentences.append(escaped(shortened(title, _LONGEST_IN_CAPTION)).rstrip(".") + ".")
    sentences.append(r"Fitted parameters with their 95\,\% intervals. $R$ is each arm's resistor.")
    signs = "".join(cell for row in table.rows for cell in row.cells)
    meanings = {
        "?": "A dash marks a value that the data do not determine.",
        "*": "$^*$At a bound.",
        "≈": r"$\approx$ marks a value with no interval.",
    }
    sentences += [meaning for sign, meaning in meanings.items() if sign in signs]
    if simulated := describe.simulated_label(sweep.all_data(fits)):
        sentences.append(f"From {simulated}.")
    return " ".join(sentences)


def _line(cells: Sequence[str]) -> str:
    return "    " + " & ".join(cells) + r" \\"


def table_text(experiments: Sequence[sweep.Series]) -> str:
    """A table to `\\input`, with a row for each fit. A poor fit has no numbers."""
    lines = [r"% Written by vantenna. It needs \usepackage{booktabs}."]
    if not experiments:
        return lines[0] + "\n"
    table = batch.table(experiments)
    shown = [i for i, one in enumerate(table.columns) if one.name in _HEADINGS and one.measured]
    titles = [shortened(title, _LONGEST_IN_ROW) for title in batch.unit_titles(experiments)]
    named = len(experiments) > 1
    above = ["$f$", "$R$", *(_HEADINGS[table.columns[i].name] for i in shown)]
    below = ["", r"($\Omega$)", *(escaped(table.columns[i].unit) for i in shown)]
    layout = "l" + "c" * (len(above) - 1)
    if named:
        above, below = ["Antenna", *above], ["", *below]
        wraps = max(map(len, titles)) > _LONGEST_UNWRAPPED
        layout = (r"p{0.2\linewidth}" if wraps else "l") + layout

    body = []
    for row in table.rows:
        cells = [escaped(titles[row.number - 1])] if named else []
        cells += [row.frequency.replace(" ", r"\,"), escaped(row.resistor)]
        if row.cells:
            cells += [_number(row.cells[i]) for i in shown]
        else:
            cells.append(rf"\multicolumn{{{len(shown)}}}{{c}}{{poor fit}}")
        body.append(_line(cells))

    for start in range(0, len(body), _ROWS_ON_A_PAGE):
        if start:
            lines.append(r"\clearpage")
        lines += [
            r"\begin{table}[htbp]",
            r"  \centering\footnotesize",
            r"  \setlength{\tabcolsep}{4pt}\renewcommand{\arraystretch}{1.3}",
            rf"  \caption{{{_caption(experiments, table)}{' Continued.' if start else ''}}}",
            r"  \smallskip",
            rf"  \begin{{tabular}}{{@{{}}{layout}@{{}}}}",
            r"    \toprule",
            _line(above),
            _line(below),
            r"    \midrule",
            *body[start : start + _ROWS_ON_A_PAGE],
            r"    \bottomrule",
            r"  \end{tabular}",
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"
