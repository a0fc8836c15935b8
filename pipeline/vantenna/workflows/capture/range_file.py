"""A range file, read into the settings that the instruments take."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from vantenna.core.errors import InputError, suggestion
from vantenna.core.units import parse_frequency, parse_length, parse_quantity
from vantenna.ingest.range_keys import parse_range
from vantenna.ingest.schema import checked
from vantenna.workflows.capture import range_keys
from vantenna.workflows.experiment import read_experiment_table
from vantenna_instruments import (
    POSITIONERS,
    RECEIVERS,
    SOURCES,
    Connection,
    Plan,
    PositionerSettings,
    Range,
    ReceiverSettings,
    SettingsError,
    SourceSettings,
    make_profile,
    make_source_profile,
)
from vantenna_instruments.settings import Unit

#: Reads a position, given its text and its key, in degrees or millimetres.
_Place = Callable[[object, str], float]

#: Judgements: more positions, or seconds, than these come from a slip in a unit.
_MOST_POSITIONS = 100_000
_LONGEST_WAIT = 86_400.0
_NOT_GPIB = ("grbl", "rotctld", "manual", "nanovna", "nanovna-v2", "litevna", "tinysa")


def load_range(path: Path) -> Range:
    """Read and check a range file. A profile is found relative to it."""
    keys = checked(range_keys.FileKeys, read_experiment_table(path), str(path))
    try:
        frequencies = _frequencies(keys.frequency)
        unit = _unit(keys.scan.start, frequencies[0])
        place = _place_reader(unit, frequencies)
        parse_range(keys.range, "[range]", _single(frequencies))
        return Range(
            _receiver(keys.receiver, frequencies, path.parent),
            _positioner(keys.positioner, unit, place),
            _plan(keys.scan, unit, place),
            _source(keys.source, path.parent) if keys.source else None,
            keys.range.model_dump(exclude_none=True),
        )
    except (InputError, SettingsError) as error:
        raise InputError(f"{path}: {error}") from None


def parse_place(text: object, name: str, range_: Range) -> float | None:
    """A position on this range, in degrees or millimetres. A number is in degrees or metres."""
    if isinstance(text, int | float):
        text = f"{text} {'deg' if range_.plan.unit == 'deg' else 'm'}"
    place = _place_reader(range_.plan.unit, range_.receiver.frequencies)
    return None if text is None else place(text, name)


def _frequencies(given: object) -> tuple[float, ...]:
    if isinstance(given, list):
        raise InputError(
            'frequency: write a sweep like { start = "500 MHz", stop = "700 MHz", points = 21 }.'
        )
    if not isinstance(given, Mapping):
        return (_hertz(given, "frequency"),)
    sweep = checked(range_keys.SweepKeys, given, "frequency")
    start, stop = _hertz(sweep.start, "frequency.start"), _hertz(sweep.stop, "frequency.stop")
    if stop <= start:
        raise InputError("frequency.stop must be above frequency.start. Swap them.")
    return tuple(np.linspace(start, stop, sweep.points).tolist())


def _hertz(text: object, name: str) -> float:
    # "1.001 GHz" and "1001 MHz" have to give the same float.
    return float(f"{parse_frequency(text, name):.13g}")


def _single(frequencies: tuple[float, ...]) -> float | None:
    """The frequency at which to measure wavelengths. A sweep has none."""
    return frequencies[0] if len(frequencies) == 1 else None


def _place_reader(unit: Unit, frequencies: tuple[float, ...]) -> _Place:
    if unit == "deg":
        return lambda text, name: round(math.degrees(parse_quantity(text, "angle", name)), 9)
    return lambda text, name: round(parse_length(text, name, _single(frequencies)) * 1e3, 9)


def _unit(start: object, frequency: float) -> Unit:
    """The start decides: an angle makes a pattern, and a length a current scan."""
    try:
        parse_quantity(start, "angle", "scan.start")
    except InputError as error:
        with suppress(InputError):
            parse_length(start, "scan.start", frequency)
            return "mm"
        raise InputError(f"{error} For a current scan, give a length: '25 mm'.") from None
    return "deg"


def _seconds(text: object, name: str, least: float) -> float:
    value = parse_quantity(text, "time", name)
    if not least <= value <= _LONGEST_WAIT:
        raise InputError(f"{name}: '{text}' is out of range. Give from {least:g} s to a day.")
    return value


def _connection(keys: range_keys.InstrumentKeys, table: str) -> Connection:
    if not keys.resource.strip() and keys.driver != "manual":
        raise InputError(
            f"{table}.resource is missing. Give the VISA address, like "
            'resource = "TCPIP::192.168.1.20::5025::SOCKET".'
        )
    if keys.adapter and keys.driver in _NOT_GPIB:
        raise InputError(
            f"{table}.adapter: the {keys.driver} driver is not for GPIB. Remove the key."
        )
    return Connection(
        resource=keys.resource.strip(),
        timeout=_seconds(keys.timeout, f"{table}.timeout", 0.001),
        retries=keys.retries,
        visa_library=keys.visa_library,
        baud_rate=keys.baud_rate,
        adapter=keys.adapter.strip(),
    )


def _profile_table(driver: str, known: Sequence[str], folder: Path, role: str) -> Any:
    """The content of the user's own profile; None for a built-in driver."""
    if driver.lower().endswith(".toml"):
        return read_experiment_table(folder / driver)
    if driver not in known:
        raise InputError(
            f"{role}.driver: there is no driver '{driver}'. {suggestion(driver, known)} "
            "For another instrument, name a .toml profile."
        )
    return None


def _receiver(
    keys: range_keys.ReceiverKeys, frequencies: tuple[float, ...], folder: Path
) -> ReceiverSettings:
    table = _profile_table(keys.driver, RECEIVERS, folder, "receiver")
    span = None if keys.span is None else parse_quantity(keys.span, "frequency", "receiver.span")
    if span is not None and span < 0:
        raise InputError(f"receiver.span: '{keys.span}' is negative. Give 0 Hz or more.")
    return ReceiverSettings(
        driver=keys.driver,
        connection=_connection(keys, "receiver"),
        frequencies=frequencies,
        bandwidth=None if keys.bandwidth is None else _hertz(keys.bandwidth, "receiver.bandwidth"),
        span=span,
        averages=keys.averages,
        setup=tuple(keys.setup),
        profile=None if table is None else make_profile(table, keys.driver),
    )


def _source(keys: range_keys.SourceKeys, folder: Path) -> SourceSettings:
    table = _profile_table(keys.driver, SOURCES, folder, "source")
    power = re.fullmatch(r"(?i)\s*([+-]?\d+\.?\d*)\s*dBm\s*", str(keys.power).replace("−", "-"))
    if not power:
        raise InputError(f"source.power: cannot use '{keys.power}'. Write it like '-10 dBm'.")
    return SourceSettings(
        driver=keys.driver,
        connection=_connection(keys, "source"),
        power_dbm=float(power[1]),
        settle=_seconds(keys.settle, "source.settle", 0.0),
        setup=tuple(keys.setup),
        profile=None if table is None else make_source_profile(table, keys.driver),
    )


def _positioner(keys: range_keys.PositionerKeys, unit: Unit, place: _Place) -> PositionerSettings:
    if keys.driver not in POSITIONERS:
        raise InputError(
            f"positioner.driver: there is no driver '{keys.driver}'. "
            f"{suggestion(keys.driver, POSITIONERS)}"
        )
    unused = set() if keys.driver == "grbl" else {"axis", "speed", "home"}
    unused |= {"offset"} if keys.driver == "manual" else set()
    if given := sorted(unused & keys.model_fields_set):
        raise InputError(
            f"positioner.{given[0]}: the {keys.driver} driver has no such setting. Remove the key."
        )
    minimum = -math.inf if keys.min is None else place(keys.min, "positioner.min")
    maximum = math.inf if keys.max is None else place(keys.max, "positioner.max")
    if minimum > maximum:
        raise InputError("positioner.min is above positioner.max. Swap them.")
    tolerance = None if keys.tolerance is None else place(keys.tolerance, "positioner.tolerance")
    if tolerance is not None and tolerance <= 0:
        raise InputError(f"positioner.tolerance must be positive, not '{keys.tolerance}'.")
    return PositionerSettings(
        driver=keys.driver,
        connection=_connection(keys, "positioner"),
        minimum=minimum,
        maximum=maximum,
        offset=0.0 if keys.offset is None else place(keys.offset, "positioner.offset"),
        tolerance=tolerance,
        axis=keys.axis,
        speed=PositionerSettings.speed if keys.speed is None else _speed(keys.speed, unit, place),
        home=keys.home,
        park=None if keys.park is None else place(keys.park, "positioner.park"),
    )


def _speed(text: object, unit: Unit, place: _Place) -> float:
    match = re.fullmatch(r"(.*)/\s*(s|min)\s*", str(text))
    if not match or (distance := place(match[1], "positioner.speed")) <= 0:
        raise InputError(f"positioner.speed: cannot use '{text}'. Write it like '10 {unit}/s'.")
    return distance / (60 if match[2] == "min" else 1)


def _plan(keys: range_keys.ScanKeys, unit: Unit, place: _Place) -> Plan:
    start = place(keys.start, "scan.start")
    stop = place(keys.stop, "scan.stop")
    step = place(keys.step, "scan.step")
    if step == 0 or (step < 0 and stop > start):
        raise InputError(
            f"scan.step: '{keys.step}' never gets from '{keys.start}' to '{keys.stop}'. "
            "Give a positive step."
        )
    settle = _seconds(keys.settle, "scan.settle", 0.0)
    plan = Plan(unit, start, stop, abs(step), settle, keys.repeats, keys.drift, keys.revisit or 0)
    if plan.count > _MOST_POSITIONS:
        raise InputError(
            f"scan.step: '{keys.step}' makes {plan.count} positions, and the most is "
            f"{_MOST_POSITIONS}. Check its unit."
        )
    return plan
