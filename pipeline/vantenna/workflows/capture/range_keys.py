"""The keys of a range file. Quantities are checked when their units are read."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import Field, StrictBool, StrictStr

from vantenna.ingest.range_keys import RangeKeys
from vantenna.ingest.schema import Keys

Count = Annotated[int, Field(strict=True, ge=1, le=65536)]


class _Section(Keys):
    @classmethod
    def advice(cls, key: str, known: Iterable[str]) -> str:
        homes: dict[str, type[Keys]] = {
            "above the first [table]": FileKeys,
            "under [receiver]": ReceiverKeys,
            "under [positioner]": PositionerKeys,
            "under [source]": SourceKeys,
            "under [scan]": ScanKeys,
            "under [range]": RangeKeys,
        }
        places = [home for home, keys in homes.items() if key in keys.model_fields]
        return f"It belongs {' or '.join(places)}." if places else super().advice(key, known)


class InstrumentKeys(_Section):
    """What the instruments' tables have in common."""

    driver: StrictStr
    resource: StrictStr = ""
    timeout: Any = "5 s"
    retries: Annotated[int, Field(strict=True, ge=0, le=100)] = 4
    visa_library: StrictStr = "@py"
    baud_rate: Annotated[int, Field(strict=True, ge=50, le=10_000_000)] | None = None
    adapter: StrictStr = ""


class ReceiverKeys(InstrumentKeys):
    bandwidth: Any = None
    span: Any = None
    averages: Count | None = None
    setup: list[StrictStr] = Field(default_factory=list)


class SourceKeys(InstrumentKeys):
    driver: StrictStr = "scpi-generator"
    power: Any
    settle: Any = "50 ms"
    setup: list[StrictStr] = Field(default_factory=list)


class PositionerKeys(InstrumentKeys):
    min: Any = None
    max: Any = None
    offset: Any = None
    tolerance: Any = None
    axis: Literal["X", "Y", "Z", "A"] = "X"
    speed: Any = None
    home: StrictBool = False
    park: Any = None


class ScanKeys(_Section):
    start: Any
    stop: Any
    step: Any
    settle: Any = "0.2 s"
    repeats: Count = 1
    drift: StrictBool = False
    revisit: Count | None = None


class SweepKeys(Keys):
    """`frequency`, when it is a table."""

    start: Any
    stop: Any
    points: Annotated[int, Field(strict=True, ge=2, le=100_001)]


class FileKeys(_Section):
    frequency: Any
    receiver: ReceiverKeys
    positioner: PositionerKeys
    source: SourceKeys | None = None
    scan: ScanKeys
    range: RangeKeys = Field(default_factory=RangeKeys)
