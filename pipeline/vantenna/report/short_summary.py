"""The summary that fits on a screen: the verdict, the main values, the advice and the warnings.

When there is too much to say, passages are cut to their first sentence, and then to one line,
before any is left out. So every warning shows as long as there is a line for it.
"""

from collections.abc import Callable, Iterable, Sequence

from vantenna.core.result import FitResult, Results, note_warning
from vantenna.core.text import capitalised, shortened
from vantenna.report import batch, describe, outcomes, repeats, sweep
from vantenna.report.quantities import estimate_of, main_rows
from vantenna.report.screen import FIRST_SENTENCE, ONE_LINE, WHOLE, Part, Screen
from vantenna.report.terminal import Text
from vantenna.report.terminal_table import narrow_table

#: With the line that says where the report is, that makes 30.
_MOST_LINES = 29
#: A batch of more rows than this gets a line more for each.
_UNITS_ON_A_SCREEN = 5
#: How many frequencies of a sweep are shown: at the least, and before sentences are completed.
_FEWEST_FREQUENCIES = 3
_USUAL_FREQUENCIES = 11
#: The units that are named before a sentence which more of them share.
_MOST_NAMED = 3


def _bearing(fit: FitResult) -> list[str]:
    """The warnings, but for those that say only that a value not shown here is undetermined."""
    shown = () if fit.verdict == "poor" else describe.headline(fit)
    aside = {
        note_warning(name, estimate)
        for name, estimate in fit.parameters.items()
        if estimate.status == "undetermined" and name not in shown
    }
    notes = [note_warning(name, estimate_of(fit, name)) for name in shown]
    said = [warning for warning in [*notes, *fit.warnings] if warning and warning not in aside]
    paths = {file.path for data in fit.data for file in data.measurement.files}
    if len(paths) == 1:
        # With one file there is no need to say which, and the line has more room.
        prefix = f"{paths.pop()}: "
        said = [capitalised(one[len(prefix) :]) if one.startswith(prefix) else one for one in said]
    return repeats.once_each(repeats.files_together(said))


def _line(screen: Screen, text: str, shown: int = ONE_LINE) -> Part:
    part = screen.passage(text)
    part.shown = shown
    return part


def _subject(screen: Screen, series: sweep.Series) -> Part:
    """What was fitted. A long name is cut in the middle, so that the rest always shows."""
    name = series[0].about.title or series[0].source
    rest = sweep.subject_text(series).removeprefix(series[0].source)
    if len(series) > 1 and len({batch.resistor_text(fit) for fit in series}) == 1:
        rest += "" if (ohms := batch.resistor_text(series[0])) == "–" else f", R = {ohms} Ω"
    return Part([screen.wrapped(shortened(name, screen.style.width - 5) + rest)])


def _requirements(screen: Screen, fits: Sequence[FitResult]) -> list[Part]:
    parts = [screen.passage(sentence, "  ") for sentence in outcomes.sentences(fits)]
    screen.add(Part([screen.wrapped(outcomes.heading(fits))]), *parts)
    return parts


def _warnings(screen: Screen, sentences: Iterable[str], count: int) -> list[Part]:
    """The parts for these warnings, where --verbose shows `count`."""
    screen.warnings = screen.passages(sentences)
    screen.warning_count = max(count, len(screen.warnings))
    return screen.warnings


def _values(screen: Screen, fit: FitResult) -> Part:
    text = screen.blank()
    rows = [["", "Value", "95 % interval"]]
    rows += [
        [f"  {row.label}", row.value, f"{row.interval} {row.flag}".strip()]
        for row in main_rows(fit)
    ]
    if not text.table(rows):
        text.folded(rows)
    # Should a joint fit have a great many resistors, Δ, α and Z_C still show.
    return Part([text.lines[: _MOST_LINES // 3], text.lines])


def _single(screen: Screen, fit: FitResult) -> None:
    poor = fit.verdict == "poor"
    verdict = screen.wrapped(f"Verdict: {fit.verdict.upper()}. {describe.verdict_caution(fit)}")
    why = [_line(screen, fit.verdict_reason), _line(screen, describe.causes_text(fit))]
    screen.add(Part([verdict]), *why)
    values = [] if poor else [_values(screen, fit)]
    screen.add(_subject(screen, [fit]), *values)
    required = _requirements(screen, [fit])
    every = repeats.alike(repeats.files_together(fit.warnings))
    warnings = _warnings(screen, _bearing(fit), len(every))
    advice = screen.passages(fit.advice)
    screen.add(*advice, title="Advice")
    screen.add(*warnings, title="Warnings")

    screen.grow(why if poor else [], WHOLE)
    screen.grow([*required[:1], *advice[:1], *warnings, *required], ONE_LINE)
    screen.grow([*values, screen.gap], 1)
    screen.grow([*advice[:1], *warnings, *required, *why, *advice[:2]], FIRST_SENTENCE)
    screen.grow([*why, *warnings, *advice], WHOLE)
    screen.grow(advice, FIRST_SENTENCE)


def _spread(rows: Sequence[batch.Row], count: int) -> list[batch.Row]:
    """That many of a sweep's rows, evenly spaced, with a poor one and one not passed if any is."""
    if count >= len(rows):
        return list(rows)
    chosen = [round(i * (len(rows) - 1) / (count - 1)) for i in range(count)]
    poor = [i for i, row in enumerate(rows) if row.fit.verdict == "poor"]
    not_passed = [i for i, row in enumerate(rows) if row.outcome not in ("", "pass")]
    for odd in (poor, not_passed):
        if odd and set(odd).isdisjoint(chosen):
            chosen.append(odd[len(odd) // 2])
    return [rows[i] for i in sorted(chosen)]


def _table(screen: Screen, experiments: Sequence[sweep.Series], names: Sequence[str] = ()) -> Part:
    """The table, in a form for each number of frequencies from the fewest up."""
    table = batch.table(experiments)
    numbers = range(1, len(experiments) + 1)
    by_unit = [[row for row in table.rows if row.number == number] for number in numbers]
    most = max(min(max(map(len, experiments)), screen.most_lines), _FEWEST_FREQUENCIES)
    forms = []
    for count in range(_FEWEST_FREQUENCIES, most + 1):
        rows, text = [row for own in by_unit for row in _spread(own, count)], screen.blank()
        narrow_table(text, table, rows, names)
        key = ["±: 95 % interval"]
        signs = {"?": "undetermined", "*": "at a bound", "≈": "no interval"}
        shown = "".join(text.lines)
        key += [f"{sign}: {words}" for sign, words in signs.items() if text.spell(sign) in shown]
        if len(rows) < len(table.rows):
            key.append(f"{len(rows)} of {len(table.rows)} rows shown")
        text.say("; ".join(key) + ".")
        forms.append(text.lines)
    return Part(forms)


def _grow_with_table(screen: Screen, table: Part, first: list[Part], rest: list[Part]) -> None:
    """Share the room between the table's rows and the sentences, of which `first` must show."""
    usual = _USUAL_FREQUENCIES - _FEWEST_FREQUENCIES
    screen.grow(first, ONE_LINE)
    screen.grow(first, FIRST_SENTENCE)
    screen.grow([screen.gap], 1)
    for form in range(min(usual + 1, len(table.forms))):
        screen.grow([table], form)
    screen.grow(rest, FIRST_SENTENCE)
    screen.grow([*first, *rest], WHOLE)
    for form in range(len(table.forms)):
        screen.grow([table], form)


def _poor_reason(fit: FitResult) -> list[str]:
    return [fit.verdict_reason] if fit.verdict == "poor" else []


def _by_frequency(
    series: sweep.Series, sentences: Callable[[FitResult], Iterable[str]]
) -> list[str]:
    """The fits' sentences, each once. Few words say where, so that a cut line still says what."""
    lines = []
    for cases in repeats.across(series, sentences):
        fit, sentence = cases[len(cases) // 2]
        if len({text for _, text in cases}) > 1:
            sentence += f" (That is for {sweep.band_text([fit])}.)"
        where = sweep.band_text([fit]) if len(cases) == 1 else f"{len(cases)} frequencies"
        lines.append(sentence if len(cases) == len(series) else f"At {where}: {sentence}")
    return lines


def _sweep(screen: Screen, series: sweep.Series) -> None:
    sound = [fit for fit in series if fit.verdict != "poor"]
    verdicts = f"Verdicts: {sweep.verdict_counts(series).upper()}."
    causes = _line(screen, describe.causes_text(*series))
    caution = "" if len(sound) == len(series) else " Do not use the poor fits."
    screen.add(Part([screen.wrapped(verdicts + caution)]), causes)
    table = _table(screen, [series]) if sound else Part([[]])
    screen.add(_subject(screen, series), table)
    required = _requirements(screen, series)
    poor = screen.passages(_by_frequency(series, _poor_reason), repeats=True)
    # The warnings of a poor fit do not bear on the values that are shown.
    said = _by_frequency(sound or series, _bearing)
    warnings = _warnings(screen, said, len(sweep.remarks(series)["Warnings"]))
    advice = screen.passages(sweep.advice(series))
    screen.add(*poor, title="Poor fits")
    screen.add(*advice, title="Advice")
    screen.add(*warnings, title="Warnings")

    screen.grow([] if sound else poor[:1], WHOLE)
    first = [*required[:1], *poor[:1], *advice[:1], *warnings, *required[1:], causes]
    _grow_with_table(screen, table, first, [*poor[1:], *advice[1:]])


def _by_unit(
    experiments: Sequence[sweep.Series], sentences: Callable[[FitResult], Iterable[str]]
) -> list[str]:
    """The fits' sentences, each once, after the units that it is about."""
    names = batch.unit_names(experiments)
    unit = {fit: name for name, series in zip(names, experiments, strict=True) for fit in series}
    lines = []
    for cases in repeats.across(list(unit), sentences):
        first, *others = units = list(dict.fromkeys(unit[fit] for fit, _ in cases))
        if others and len({text for _, text in cases}) > 1:
            where = f"{len(units)} units, such as {first}"
        elif others and len(units) == len(names):
            where = "All"
        else:
            more = f" and {len(units) - _MOST_NAMED} more" if units[_MOST_NAMED:] else ""
            where = ", ".join(units[:_MOST_NAMED]) + more
        lines.append(f"{where}: {cases[0][1]}")
    return lines


def _batch(screen: Screen, results: Results, experiments: Sequence[sweep.Series]) -> None:
    fits = results.fits
    least_rows = sum(min(len(series), _FEWEST_FREQUENCIES) for series in experiments)
    screen.most_lines += max(least_rows - _UNITS_ON_A_SCREEN, 0) + len(results.failures)
    failed = [_line(screen, f"Not fitted: {describe.failure_text(f)}") for f in results.failures]
    screen.add(Part([screen.wrapped(sweep.batch_verdicts(results, capitals=True))]), *failed)
    if not fits:
        screen.grow(failed, WHOLE)
        return
    table = _table(screen, experiments, batch.unit_names(experiments))
    subject = sweep.batch_subject(experiments)
    screen.add(Part([screen.wrapped(subject)]), table)
    required = _requirements(screen, fits)
    poor = screen.passages(_by_unit(experiments, _poor_reason), repeats=True)
    said = _by_unit(experiments, _bearing)
    warnings = _warnings(screen, said, len(said))
    screen.add(*poor, title="Poor fits")
    screen.add(*warnings, title="Warnings")
    _grow_with_table(screen, table, [*required[:1], *poor, *warnings, *required[1:]], failed)


def short_text(results: Results, style: Text) -> str:
    """A fit or a sweep in under 30 lines, and a batch as one table, to the width of `style`."""
    screen, experiments = Screen(style, _MOST_LINES), sweep.by_experiment(results.fits)
    if len(experiments) != 1 or results.failures:
        _batch(screen, results, experiments)
    elif len(experiments[0]) == 1:
        _single(screen, experiments[0][0])
    else:
        _sweep(screen, experiments[0])
    return "\n".join(screen.lines())
