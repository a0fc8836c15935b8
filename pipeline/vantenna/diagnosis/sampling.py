"""Whether a scan has enough readings to check the model."""

import math

from vantenna.core.units import format_length
from vantenna.diagnosis.findings import Finding
from vantenna.fitting.coverage import is_coarse, lobe_width
from vantenna.fitting.search import Solution

#: With fewer distinct readings to each unknown, another kind of antenna can fit as well.
_READINGS_PER_UNKNOWN = 4


def find_sparseness(solution: Solution) -> list[Finding]:
    """Scans with steps coarser than their lobes, or all of them if the readings are too few."""
    problem, values = solution.problem, solution.values
    readings = sum(channel.part.series.distinct for channel in solution.point.channels)
    lacking = _READINGS_PER_UNKNOWN * len(problem.table.free) / readings
    findings = []
    for part in problem.parts:
        series, coarse = part.series, is_coarse(problem, part, values)
        if coarse or lacking > 1:
            needed = min(lobe_width(problem, part, values) / 4, series.step / lacking / 1.5)
            step, finer = (
                f"{math.degrees(x):.2g}°" if series.is_pattern else format_length(float(f"{x:.2g}"))
                for x in (series.step, needed)
            )
            shape = "lobes" if series.is_pattern else "standing wave"
            fault = f"too coarse for its {shape}" if coarse else "too few to check the model"
            findings.append(
                Finding(
                    "sparse",
                    f"The steps of {series.name}, {step}, are {fault}, so another antenna could "
                    f"fit as well. Measure every {finer} or finer.",
                    False,
                )
            )
    return findings
