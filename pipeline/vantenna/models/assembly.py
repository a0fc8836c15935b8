"""The choice of geometry, current and observable for each measurement.

This is the one place in the fit that asks what kind of data or model it has.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.experiment import Antenna, DataSet, FitSettings
from vantenna.core.measurement import Pattern
from vantenna.core.parameter import numbered
from vantenna.core.range import Range
from vantenna.core.soil import SOILS
from vantenna.core.units import SPEED_OF_LIGHT, format_length
from vantenna.models.dataset import Dataset
from vantenna.models.full_wave.solver import check
from vantenna.models.geometry import ARM_LENGTH, PLAUSIBLE_ARMS, StraightV
from vantenna.models.grounding import ToGround
from vantenna.models.pattern import DISTANCE, ELEVATION, PIVOT, Turntable
from vantenna.models.probe import Probe, flowing_outward
from vantenna.models.readings import prepare
from vantenna.models.receiver import Receiver
from vantenna.models.s11.datasets import sweep_datasets
from vantenna.models.s11.wave import Shorted, SweptWave
from vantenna.models.terminations import (
    ZT,
    ZT_REACTANCE,
    FittedLoad,
    FreeReflection,
    KnownLoad,
    Matched,
    Resistor,
    Termination,
)
from vantenna.models.traveling_wave import VELOCITY, TravelingWave, resistor_acts

#: Distinct places that a scan needs: a little over the number of its unknowns.
_FEWEST_ANGLES = 10
_FEWEST_POSITIONS = 8
#: A current scan shows the receiver's floor if a tenth of it lies under this share of its peak.
_DIP = 0.15


@dataclass(frozen=True, eq=False)
class Assembly:
    """An antenna, its measurements at one frequency, and the user's settings."""

    antenna: Antenna
    sources: Sequence[DataSet]
    settings: FitSettings

    @property
    def wavelength(self) -> float:
        return SPEED_OF_LIGHT / self.sources[0].frequency

    @property
    def end_length(self) -> float:
        return self.wavelength / 4 if self.antenna.end_length is None else self.antenna.end_length

    @cached_property
    def ranges(self) -> list[Range]:
        """The different ranges that the patterns state, in order."""
        patterns = (source.measurement for source in self.sources)
        return list(dict.fromkeys(one.range for one in patterns if isinstance(one, Pattern)))

    def site(self, range_number: int = 1) -> Range:
        """A pattern's range, with the antenna's own height and soil where it states none."""
        antenna = self.antenna
        site = Range(height=antenna.height, soil=antenna.soil, tolerances=antenna.tolerances)
        site = self.ranges[range_number - 1].over(site) if self.ranges else site
        is_outdoors = antenna.is_grounded or antenna.tip_height
        return site.over(Range(soil=SOILS["average"])) if is_outdoors else site

    def _geometry(self, range_number: int, has_feed_wire: bool) -> StraightV:
        site, seen = self.site(range_number), bool(self.ranges)
        return StraightV(self.antenna, self.wavelength, seen, has_feed_wire, site, range_number)

    @cached_property
    def solver_limit(self) -> str:
        """Why the solver cannot give the correction term that was asked for; empty if it can."""
        if self.settings.model == "eq21" or not self.settings.correction:
            return ""
        try:
            for number in range(1, max(len(self.ranges), 1) + 1):
                geometry = self._geometry(number, has_feed_wire=True)
                sizes = {unknown.name: unknown.value for unknown in geometry.unknowns()}
                sizes[ARM_LENGTH] = self.settings.fix.get(ARM_LENGTH, sizes[ARM_LENGTH])
                check(geometry.wires(sizes), self.sources[0].frequency)
        except InputError as limit:
            return str(limit)
        return ""

    @property
    def corrected(self) -> bool:
        """Whether Eq. 2 gets its correction term."""
        return self.settings.model != "eq21" and self.settings.correction and not self.solver_limit

    def _termination(self, resistor: Resistor) -> Termination:
        settings, number = self.settings, resistor.number
        known = {abs(source.load) for source in self.sources if source.load is not None}
        phase = 2 * math.pi * self.end_length / self.wavelength / settings.fix.get(VELOCITY, 1.0)
        if self.antenna.is_grounded:
            return ToGround(resistor)
        if settings.model == "eq21":
            if phase > 1 and abs(math.sin(phase)) < 0.03:
                raise InputError(
                    "The eq21 model is infinite when end_length is a multiple of half a wavelength "
                    "(Eq. 20 divides by sin βh_T). Use --model loaded."
                )
            return Matched()
        if not self.end_length:
            return FreeReflection(number, open_end=not any(known))
        if settings.model == "full-wave":
            return FittedLoad(number)
        if not resistor_acts(phase):
            return FreeReflection(number, with_transmission=not self.corrected)
        if resistor.ohms is None or known == {0}:
            return FreeReflection(number)
        several = len({one.load for one in self.sources if not _is_shorted(one)} - {None}) > 1
        with_end = several or bool({ZT, ZT_REACTANCE} & set(settings.named))
        return KnownLoad(resistor, with_end, (min(known - {0}), max(known)))

    def _current(self, source: DataSet, range_number: int = 1) -> TravelingWave:
        loads, antenna = list(dict.fromkeys(one.load for one in self.sources)), self.antenna
        tolerances = [one.load_tolerance or 0.0 for one in self.sources if one.load == source.load]
        resistor = Resistor(
            source.load,
            max(tolerances),
            antenna.load_capacitance or 0.0,
            antenna.tolerances.get("load_capacitance", 0.0),
            source.frequency,
            loads.index(source.load) + 1,
        )
        geometry, termination = (
            self._geometry(range_number, self.corrected),
            self._termination(resistor),
        )
        return TravelingWave(geometry, source.frequency, resistor, termination, self.corrected)

    def _as_set(self, stated: Range, number: int) -> Range:
        """A pattern's range. Fixing or bounding one of its parameters states that one too."""
        bounded = {name: sum(ends) / 2 for name, ends in self.settings.bounds.items()}
        asked = bounded | dict(self.settings.fix)
        distance, pivot, degrees = (
            asked.get(numbered(parameter.name, number))
            for parameter in (DISTANCE, PIVOT, ELEVATION)
        )
        return Range(distance, pivot, None if degrees is None else math.radians(degrees)).over(
            stated
        )

    def _pattern(self, source: DataSet, earlier: Sequence[Dataset]) -> Dataset:
        assert isinstance(source.measurement, Pattern)
        range_number = self.ranges.index(source.measurement.range) + 1
        site = self._as_set(source.measurement.range, range_number)
        reach = self.antenna.arm_length + self.end_length
        _check_clearance(site, reach, self.wavelength)
        number = 1 + sum(isinstance(one.observable, Turntable) for one in earlier)
        readings = prepare(source, _FEWEST_ANGLES, with_phase=False)
        return Dataset(
            self._current(source, range_number),
            Turntable(number, site, range_number, reach, self.antenna.image_plane),
            Receiver(readings, len(earlier) + 1, has_floor=True),
        )

    def _current_scan(self, source: DataSet, earlier: Sequence[Dataset]) -> Dataset:
        """It states no range, and is taken to be at the first pattern's height."""
        readings = prepare(source, _FEWEST_POSITIONS, with_phase=True)
        readings = flowing_outward(readings, self.wavelength)
        number = 1 + sum(isinstance(one.observable, Probe) for one in earlier)
        dips = bool(np.mean(readings.amplitude < _DIP) > 0.1)
        receiver = Receiver(readings, len(earlier) + 1, dips, numbered("phase_offset_deg", number))
        return Dataset(self._current(source), Probe(), receiver)

    def _sweeps(self, sources: Sequence[DataSet], earlier: Sequence[Dataset]) -> list[Dataset]:
        """They state no range, and are taken to be at the first pattern's height."""
        if not self.corrected:
            remedy = "Use the loaded model with its correction term."
            if self.solver_limit:
                remedy = f"{self.solver_limit} Check the sizes, the frequency and their units."
            raise InputError(f"A fit of S11 needs the solver. {remedy}")
        waves = {source: SweptWave(**vars(self._current(source))) for source in sources}
        if not (all(map(_is_shorted, self.sources)) or self.antenna.is_grounded):
            for source in filter(_is_shorted, sources):
                waves[source] = replace(waves[source], termination=Shorted())
        return sweep_datasets(waves, earlier, self.antenna, self.settings.fix)

    def datasets(self) -> tuple[Dataset, ...]:
        """One for each measurement, or `InputError` if the settings cannot be met."""
        if self.settings.model == "full-wave" and not self.corrected:
            reason = self.solver_limit or "The full-wave model cannot do without the correction."
            raise InputError(f"{reason} Check the settings and units, or use --model loaded.")
        if self.antenna.is_grounded and not self.corrected:
            remedy = f"{self.solver_limit} Check the sizes, the frequency and their units."
            raise InputError(
                "Iizuka and King's equations do not cover a V with its resistors to ground, so it "
                f"needs the solver. {remedy if self.solver_limit else 'Use the default model.'}"
            )
        makers: dict[str, Callable[[DataSet, Sequence[Dataset]], Dataset]] = {
            "pattern": self._pattern,
            "current": self._current_scan,
        }
        datasets: list[Dataset] = []
        for source in (one for one in self.sources if one.measurement.kind in makers):
            datasets.append(makers[source.measurement.kind](source, datasets))
        if sweeps := [one for one in self.sources if one.measurement.kind == "s11"]:
            datasets += self._sweeps(sweeps, datasets)
        return tuple(datasets)

    def with_settings(self, **changes: object) -> "Assembly":
        return replace(self, settings=replace(self.settings, **changes))  # type: ignore[arg-type]


def _is_shorted(source: DataSet) -> bool:
    """Whether it is a sweep with a short for each resistor. That measures the feed, and not Z_T."""
    return source.measurement.kind == "s11" and source.load == 0


def _check_clearance(site: Range, reach: float, wavelength: float) -> None:
    """Refuse a distance that the arms, `reach` metres long, could not turn in."""
    pivot = reach / 2 if site.pivot is None else site.pivot
    if site.distance and site.distance <= max(abs(pivot), reach - pivot, 0.6 * reach):
        about = "" if site.pivot is None else f" about a pivot at {format_length(pivot)}"
        raise InputError(
            f"At a distance of {format_length(site.distance)}, arms of {format_length(reach)} "
            f"turning{about} would strike the other antenna. Check the units of --distance."
        )
    if site.near and reach > PLAUSIBLE_ARMS[1] * wavelength:
        raise InputError(
            f"As stated, the arms are {reach / wavelength:.4g} wavelengths long, which no such "
            "antenna is. Check the frequency, the lengths and their units."
        )
