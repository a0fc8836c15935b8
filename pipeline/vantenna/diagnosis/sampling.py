"""Whether a scan has enough readings to check the model."""

from collections.abc import Iterator

from vantenna.core.measurement import Axis
from vantenna.core.units import format_length
from vantenna.diagnosis.findings import Finding
from vantenna.fitting.solution import Solution

#: With fewer distinct readings to each unknown, another kind of antenna can fit as well.
_READINGS_PER_UNKNOWN = 4
#: The step that is advised keeps clear of both limits: readings to a lobe, and times the fewest.
_ADVISED_PER_LOBE, _ADVISED_SPARE = 4, 1.5


def _as_step(axis: Axis, x: float) -> str:
    figures = f"{float(axis.shown(x)):.2g}"
    return f"{figures}{axis.unit}" if axis.turns else format_length(float(figures))


def find_sparseness(solution: Solution) -> Iterator[Finding]:
    """Scans with steps coarser than their lobes, or all of them if the readings are too few."""
    problem, values = solution.problem, solution.values
    readings = sum(channel.part.series.distinct for channel in solution.point.channels)
    lacking = _READINGS_PER_UNKNOWN * len(problem.table.free) / readings
    for part in problem.parts:
        series, coarse = part.series, solution.coverage[part].is_coarse
        if coarse or lacking > 1:
            by_lobe = part.observable.lobe_width(values) / _ADVISED_PER_LOBE
            needed = min(by_lobe, series.step / lacking / _ADVISED_SPARE)
            step, finer = (
                _as_step(series.dataset.measurement.axis, x) for x in (series.step, needed)
            )
            fault = (
                f"too coarse for its {series.rules.detail}"
                if coarse
                else "too few to check the model"
            )
            sentence = (
                f"The steps of {series.name}, {step}, are {fault}, so another antenna could fit as "
                f"well. Measure every {finer} or finer."
            )
            yield Finding("sparse", sentence, explains_poor_fit=False)
