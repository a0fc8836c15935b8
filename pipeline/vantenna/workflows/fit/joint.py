"""Several experiments on one antenna, as one experiment."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from vantenna.core.errors import InputError
from vantenna.core.experiment import DataSet, Experiment
from vantenna.core.units import FREQUENCY_ROUNDING, format_frequency, format_length

#: Lengths written to three figures, or in different units, can differ by this part.
_LENGTH_ROUNDING = 2e-3
#: Keys of the antenna that one experiment may state for all.
_STATED_ONCE = (
    "load_capacitance",
    "apex_angle",
    "feed_gap",
    "slope",
    "image_plane",
    "balun",
    "termination",
    "tip_height",
    "height",
    "soil",
)


def _same_antenna(one: Experiment, other: Experiment) -> None:
    for key in ("arm_length", "end_length"):
        a, b = getattr(one.antenna, key), getattr(other.antenna, key)
        if a != b and (a is None or b is None or not math.isclose(a, b, rel_tol=_LENGTH_ROUNDING)):
            said = ["not given" if x is None else format_length(x) for x in (a, b)]
            raise InputError(
                f"A joint fit needs one antenna, but {key} is {said[0]} in {one.source} and "
                f"{said[1]} in {other.source}. Make them agree, or fit them apart."
            )
    if one.settings != other.settings:
        raise InputError(
            f"A joint fit needs one [fit] table, but {one.source} and {other.source} differ in "
            "theirs. Make them agree."
        )


def _on_common_frequencies(
    experiments: Sequence[Experiment],
) -> tuple[tuple[DataSet, ...], list[str]]:
    """Frequencies of different experiments that differ only by rounding become the lowest."""
    own = [{dataset.frequency for dataset in one.datasets} for one in experiments]
    groups: list[dict[int, float]] = []
    for hertz, i in sorted((hertz, i) for i, some in enumerate(own) for hertz in some):
        last = groups[-1] if groups else {}
        lowest = min(last.values(), default=0.0)
        nearer = any(abs(other - hertz) < hertz - lowest for j in last for other in own[j])
        if i in last or nearer or hertz > lowest * (1 + FREQUENCY_ROUNDING):
            groups.append({})
        groups[-1][i] = hertz
    common = {(i, hertz): min(group.values()) for group in groups for i, hertz in group.items()}
    datasets = tuple(
        replace(dataset, frequency=common[i, dataset.frequency])
        for i, experiment in enumerate(experiments)
        for dataset in experiment.datasets
    )
    warnings = [
        f"{experiments[i].source}: the data at {format_frequency(hertz)} are fitted as if at "
        f"{format_frequency(used)}."
        for (i, hertz), used in common.items()
        if hertz > used * (1 + FREQUENCY_ROUNDING / 10)
    ]
    if apart := [min(group.values()) for group in groups if len(group) < len(experiments)]:
        more = f" and {len(apart) - 1} more" if len(apart) > 1 else ""
        warnings.append(
            f"Not every experiment has data at {format_frequency(apart[0])}{more}. Only data at "
            "one frequency are fitted jointly."
        )
    return datasets, warnings


def _stated_once(experiments: Sequence[Experiment], key: str) -> Any:
    """What those experiments that state this key of the antenna say, if they agree."""
    stated = [value for one in experiments if (value := getattr(one.antenna, key)) is not None]
    if isinstance(next(iter(stated), None), float):
        agree = all(math.isclose(value, stated[0], rel_tol=_LENGTH_ROUNDING) for value in stated)
    else:
        agree = len(set(stated)) < 2
    if not agree:
        raise InputError(
            f"A joint fit needs one {key}, but the experiments differ in theirs. Make them agree."
        )
    return stated[0] if stated else None


def join(experiments: Sequence[Experiment]) -> Experiment:
    """Experiments on one antenna, usually with different resistors, as one experiment."""
    first = experiments[0]
    for other in experiments[1:]:
        _same_antenna(first, other)
    antennas = [experiment.antenna for experiment in experiments]
    keys = {key for antenna in antennas for key in antenna.tolerances}
    antenna = replace(
        first.antenna,
        wire_radius=min((a.wire_radius for a in antennas if a.wire_radius), default=None),
        **{key: _stated_once(experiments, key) for key in _STATED_ONCE},
        tolerances={key: max(a.tolerances.get(key, 0.0) for a in antennas) for key in sorted(keys)},
    )
    datasets, warnings = _on_common_frequencies(experiments)
    warnings = [*(said for experiment in experiments for said in experiment.warnings), *warnings]
    source = " + ".join(experiment.source for experiment in experiments)
    return replace(
        first,
        source=source,
        antenna=antenna,
        datasets=datasets,
        other_cuts=tuple(cut for experiment in experiments for cut in experiment.other_cuts),
        warnings=tuple(dict.fromkeys(warnings)),
    )
