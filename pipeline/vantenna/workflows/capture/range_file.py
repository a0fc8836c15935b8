"""A range file: the keys of each table, and the settings that they make for the instruments."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, StrictStr

import vantenna_instruments as instruments
from vantenna.core.errors import InputError, suggestion
from vantenna.core.units import parse_frequency, parse_length, parse_quantity
from vantenna.ingest.range_keys import RangeKeys, parse_range
from vantenna.ingest.schema import Keys, checked
from vantenna.workflows.capture.messages import Say
from vantenna.workflows.experiment import read_experiment_table
from vantenna_instruments import Plan, PositionerSettings, Range, ReceiverSettings, SourceSettings
from vantenna_instruments.settings import Connection, Unit


def driver_name(text: str) -> str:
    """A built-in driver's name however it is spelt, like "Keysight_PNA". A file's is kept."""
    text = text.strip()
    return text if text.lower().endswith(".toml") else re.sub(r"[\s_]+", "-", text.lower())


def _not_a_switch(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"should be a whole number, not {str(value).lower()}")
    return value


def _upper(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


#: Reads a quantity, given its text and the key or flag to blame.
_Parse = Callable[[object, str], float]
# A value is taken wherever it can mean only one thing: "2" for 2, "yes" for true, "x" for "X".
_Whole = Annotated[int, BeforeValidator(_not_a_switch)]
_Count = Annotated[_Whole, Field(ge=1, le=65536)]
_Driver = Annotated[StrictStr, AfterValidator(driver_name)]
_Axis = Annotated[Literal["X", "Y", "Z", "A"], BeforeValidator(_upper)]
_Address = Annotated[StrictStr, AfterValidator(lambda text: text.strip())]
_Commands = Annotated[list[StrictStr], BeforeValidator(_listed), AfterValidator(tuple)]

#: Judgements: more positions, or seconds, than these come from a slip in a unit.
_MOST_POSITIONS = 100_000
_LONGEST_WAIT = 86_400.0
_SWEEP = '{ start = "500 MHz", stop = "700 MHz", points = 101 }'
_NOT_GPIB = ("grbl", "rotctld", "manual", "nanovna", "nanovna-v2", "litevna", "tinysa")


def has_positioner(path: Path) -> bool:
    """Whether a range file is for a scan. If not, it is for one sweep of S11."""
    return "positioner" in read_experiment_table(path)


def load_range(path: Path) -> Range:
    """Read and check a range file. A profile is found relative to it."""
    keys = checked(_FileKeys, read_experiment_table(path), str(path))
    with _blaming(path):
        frequencies = _frequencies(keys.frequency)
        unit = keys.scan.unit(frequencies[0])
        place = _place_reader(unit, frequencies)
        parse_range(keys.range, "[range]", _single(frequencies))
        return Range(
            keys.receiver.settings(frequencies, path.parent),
            keys.positioner.settings(unit, place),
            keys.scan.plan(unit, place),
            keys.source.settings(path.parent) if keys.source else None,
            keys.range.model_dump(exclude_none=True),
        )


def load_analyser(path: Path, warn: Say) -> ReceiverSettings:
    """Read and check a range file that has no positioner."""
    keys = checked(_S11FileKeys, read_experiment_table(path), str(path))
    with _blaming(path):
        frequencies = _frequencies(keys.frequency)
        if len(frequencies) == 1:
            raise InputError(
                f"with no [positioner], it takes a sweep of S11. Write frequency like {_SWEEP}, "
                "or for a scan add a [positioner]."
            )
        if keys.source is not None:
            raise InputError(
                "with no [positioner], it takes a sweep of S11 by a network analyser's own source. "
                "Remove [source], or for a scan add a [positioner]."
            )
        if keys.scan is not None:
            warn(f"{path} has no [positioner], so this is a sweep of S11, and [scan] is not used.")
        return keys.receiver.settings(frequencies, path.parent)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, instruments.SettingsError) as error:
        raise InputError(f"{path}: {error}") from None


def parse_place(text: object, name: str, range_: Range) -> float | None:
    """A position on this range, in degrees or millimetres. A number is in degrees or metres."""
    if isinstance(text, int | float):
        text = f"{text} {'deg' if range_.plan.unit == 'deg' else 'm'}"
    place = _place_reader(range_.plan.unit, range_.receiver.frequencies)
    return None if text is None else place(text, name)


def _place_reader(unit: Unit, frequencies: tuple[float, ...]) -> _Parse:
    if unit == "deg":
        return lambda text, name: round(math.degrees(parse_quantity(text, "angle", name)), 9)
    return lambda text, name: round(parse_length(text, name, _single(frequencies)) * 1e3, 9)


def _single(frequencies: tuple[float, ...]) -> float | None:
    """The frequency at which to measure wavelengths. A sweep has none."""
    return frequencies[0] if len(frequencies) == 1 else None


def _frequencies(given: object) -> tuple[float, ...]:
    if isinstance(given, list):
        raise InputError(f"frequency: write a sweep like {_SWEEP}.")
    if not isinstance(given, Mapping):
        return (parse_frequency(given, "frequency"),)
    sweep = checked(_SweepKeys, given, "frequency")
    start, stop = (parse_frequency(given[key], f"frequency.{key}") for key in ("start", "stop"))
    if stop <= start:
        raise InputError("frequency.stop must be above frequency.start. Swap them.")
    return tuple(np.linspace(start, stop, sweep.points).tolist())


def _span(text: object, name: str) -> float:
    if (hertz := parse_quantity(text, "frequency", name)) < 0:
        raise InputError(f"{name}: '{text}' is negative. Give 0 Hz or more.")
    return hertz


def _seconds(text: object, name: str, least: float = 0.0) -> float:
    if not least <= (seconds := parse_quantity(text, "time", name)) <= _LONGEST_WAIT:
        raise InputError(f"{name}: '{text}' is out of range. Give from {least:g} s to a day.")
    return seconds


class _SweepKeys(Keys):
    start: Any
    stop: Any
    points: Annotated[_Whole, Field(ge=2, le=100_001)]


class _Section(Keys):
    """Quantities are checked when their units are read."""

    table: ClassVar[str]

    def stated(self, settings: Any, **parsers: _Parse) -> dict[str, Any]:
        """Its keys that are fields of `settings`, with their quantities read."""
        given = {key: text for key, text in self if text is not None}
        given |= {k: parsers[k](given[k], f"{self.table}.{k}") for k in parsers if k in given}
        return {field.name: given[field.name] for field in fields(settings) if field.name in given}


class _InstrumentKeys(_Section):
    driver: _Driver
    resource: _Address = ""
    timeout: Any = None
    retries: Annotated[_Whole, Field(ge=0, le=100)] | None = None
    visa_library: StrictStr | None = None
    baud_rate: Annotated[_Whole, Field(ge=50, le=10_000_000)] | None = None
    adapter: _Address = ""

    def connection(self) -> Connection:
        if not self.resource and self.driver != "manual":
            raise InputError(
                f"{self.table}.resource is missing. Give the VISA address, like "
                'resource = "TCPIP::192.168.1.20::5025::SOCKET".'
            )
        if self.adapter and self.driver in _NOT_GPIB:
            raise InputError(
                f"{self.table}.adapter: the {self.driver} driver is not for GPIB. Remove the key."
            )
        return Connection(**self.stated(Connection, timeout=partial(_seconds, least=0.001)))

    def check_driver(self, known: Sequence[str], remedy: str = "") -> None:
        if (driver := self.driver) not in known:
            advice = suggestion(driver, known) + remedy
            raise InputError(f"{self.table}.driver: there is no driver '{driver}'. {advice}")

    def profile(self, known: Sequence[str], make: Callable[[Any, str], Any], folder: Path) -> Any:
        """The user's own; None for a built-in driver."""
        if self.driver.lower().endswith(".toml"):
            return make(read_experiment_table(folder / self.driver), self.driver)
        self.check_driver(known, " For another instrument, name a .toml profile.")
        return None


class _ReceiverKeys(_InstrumentKeys):
    table = "receiver"

    bandwidth: Any = None
    span: Any = None
    averages: _Count | None = None
    setup: _Commands | None = None

    def settings(self, frequencies: tuple[float, ...], folder: Path) -> ReceiverSettings:
        return ReceiverSettings(
            profile=self.profile(instruments.RECEIVERS, instruments.make_profile, folder),
            connection=self.connection(),
            frequencies=frequencies,
            **self.stated(ReceiverSettings, bandwidth=parse_frequency, span=_span),
        )


class _SourceKeys(_InstrumentKeys):
    table = "source"

    driver: _Driver = "scpi-generator"
    power: Any
    settle: Any = None
    setup: _Commands | None = None

    def settings(self, folder: Path) -> SourceSettings:
        power = re.fullmatch(r"(?i)\s*([+-]?\d+\.?\d*)\s*dBm\s*", str(self.power).replace("−", "-"))
        if not power:
            raise InputError(f"source.power: cannot use '{self.power}'. Write it like '-10 dBm'.")
        return SourceSettings(
            profile=self.profile(instruments.SOURCES, instruments.make_source_profile, folder),
            connection=self.connection(),
            power_dbm=float(power[1]),
            **self.stated(SourceSettings, settle=_seconds),
        )


class _PositionerKeys(_InstrumentKeys):
    table = "positioner"

    min: Any = None
    max: Any = None
    offset: Any = None
    tolerance: Any = None
    axis: _Axis = "X"
    speed: Any = None
    home: bool = False
    park: Any = None

    def settings(self, unit: Unit, place: _Parse) -> PositionerSettings:
        def speed(text: object, name: str) -> float:
            match = re.fullmatch(r"(.*)/\s*(s|min)\s*", str(text))
            if not match or (distance := place(match[1], name)) <= 0:
                raise InputError(f"{name}: cannot use '{text}'. Write it like '10 {unit}/s'.")
            return distance / (60 if match[2] == "min" else 1)

        self.check_driver(instruments.POSITIONERS)
        unused = set() if self.driver == "grbl" else {"axis", "speed", "home"}
        unused |= {"offset"} if self.driver == "manual" else set()
        if given := sorted(unused & self.model_fields_set):
            raise InputError(
                f"positioner.{given[0]}: the {self.driver} driver has no such setting. "
                "Remove the key."
            )
        places = dict.fromkeys(("tolerance", "offset", "park"), place)
        settings = PositionerSettings(
            minimum=-math.inf if self.min is None else place(self.min, "positioner.min"),
            maximum=math.inf if self.max is None else place(self.max, "positioner.max"),
            **self.stated(PositionerSettings, speed=speed, **places),
            connection=self.connection(),
        )
        if settings.minimum > settings.maximum:
            raise InputError("positioner.min is above positioner.max. Swap them.")
        if settings.tolerance is not None and settings.tolerance <= 0:
            raise InputError(f"positioner.tolerance must be positive, not '{self.tolerance}'.")
        return settings


class _ScanKeys(_Section):
    table = "scan"

    start: Any
    stop: Any
    step: Any
    settle: Any = "0.2 s"
    repeats: _Count = 1
    drift: bool = False
    revisit: _Count = 0

    def unit(self, frequency: float) -> Unit:
        """The start decides: an angle makes a pattern, and a length a current scan."""
        try:
            parse_quantity(self.start, "angle", "scan.start")
        except InputError as error:
            with suppress(InputError):
                parse_length(self.start, "scan.start", frequency)
                return "mm"
            raise InputError(f"{error} For a current scan, give a length: '25 mm'.") from None
        return "deg"

    def plan(self, unit: Unit, place: _Parse) -> Plan:
        plan = Plan(unit, **self.stated(Plan, start=place, stop=place, step=place, settle=_seconds))
        if plan.step == 0 or (plan.step < 0 and plan.stop > plan.start):
            raise InputError(
                f"scan.step: '{self.step}' never gets from '{self.start}' to '{self.stop}'. "
                "Give a positive step."
            )
        plan = replace(plan, step=abs(plan.step))
        if plan.count > _MOST_POSITIONS:
            raise InputError(
                f"scan.step: '{self.step}' makes {plan.count} positions, and the most is "
                f"{_MOST_POSITIONS}. Check its unit."
            )
        return plan


class _SiteKeys(RangeKeys):
    ideal: bool | None = None


class _FileKeys(_Section):
    frequency: Any
    receiver: _ReceiverKeys
    positioner: _PositionerKeys
    source: _SourceKeys | None = None
    scan: _ScanKeys
    range: _SiteKeys = Field(default_factory=_SiteKeys)


class _S11FileKeys(_FileKeys):
    """The tables of a scan are known, so that a slip in the name of one is pointed out."""

    positioner: Any = None
    source: Any = None
    scan: Any = None
