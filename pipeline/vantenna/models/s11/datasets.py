"""The datasets of the sweeps of one fit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from vantenna.core.experiment import Antenna, DataSet
from vantenna.core.measurement import Reflection
from vantenna.models.dataset import Dataset
from vantenna.models.grounding import ToGround
from vantenna.models.s11.analyser import Analyser, sweep_readings
from vantenna.models.s11.feeds import Transformer
from vantenna.models.s11.observable import FeedPoint, Sweep
from vantenna.models.s11.wave import SweptWave, has_second_load


def _on_rods(wave: SweptWave, point: FeedPoint) -> SweptWave:
    """A transformer's circuit gives the size of each echo, and a general feed only their ratio."""
    assert isinstance(wave.termination, ToGround)
    if not isinstance(point.fit.feed, Transformer):
        return replace(wave, has_loose_rods=True)
    is_shorted_too = any(one.resistor.ohms == 0 for one in point.waves)
    return replace(wave, termination=replace(wave.termination, shows_resistor=is_shorted_too))


def sweep_datasets(
    waves: Mapping[DataSet, SweptWave],
    earlier: Sequence[Dataset],
    antenna: Antenna,
    fixed: Mapping[str, float],
) -> list[Dataset]:
    """One for each sweep. They share a feed.

    Parameters
    ----------
    waves
        The model of the current during each sweep.
    earlier
        The other datasets of the fit.
    antenna
        As stated.
    fixed
        The parameters that the user holds.
    """
    first = next(iter(waves)).measurement
    assert isinstance(first, Reflection)
    readings = [sweep_readings(source, first.reference_ohm) for source in waves]
    is_alone = not has_second_load(waves.values())
    models = [replace(wave, is_alone=is_alone) for wave in waves.values()]
    stated = {one.name: one.value for wave in models for one in wave.unknowns()} | dict(fixed)
    # The solver has the whole V, whose impedance is twice that of one arm over an image plane.
    reference_ohm = first.reference_ohm * (2 if antenna.image_plane else 1)
    point = FeedPoint(models, readings, stated, antenna.balun, reference_ohm)
    if antenna.is_grounded:
        models = [_on_rods(wave, point) for wave in models]
    return [
        Dataset(
            wave,
            Sweep(point, index),
            Analyser(own, number, has_floor=False, offset=f"s11_{number}_deg"),
        )
        for index, (wave, own) in enumerate(zip(models, readings, strict=True))
        for number in [len(earlier) + index + 1]
    ]
