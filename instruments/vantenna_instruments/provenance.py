"""What a capture's header says of the range, and whether a resumed scan is the same scan."""

from collections.abc import Mapping

from vantenna_instruments.capture_file import Contents, json_comment, now, plain
from vantenna_instruments.errors import SettingsError
from vantenna_instruments.instrument import UNNAMED
from vantenna_instruments.positioners import Positioner
from vantenna_instruments.receivers import Receiver
from vantenna_instruments.settings import Range


def fixed_settings(range_: Range, receiver: Receiver) -> dict[str, object]:
    """The settings that decide what a row means. Addresses, timeouts and limits do not."""
    measure, move, plan = range_.receiver, range_.positioner, range_.plan
    frequencies = measure.frequencies
    sweep = [frequencies[0], frequencies[-1], len(frequencies)]
    settings = {
        "frequency_hz": _tidy(frequencies[0]) if len(frequencies) == 1 else list(map(_tidy, sweep)),
        "receiver.driver": None if measure.profile else measure.driver,
        "receiver.bandwidth_hz": _tidy(measure.bandwidth),
        "receiver.span_hz": _tidy(measure.span),
        "receiver.averages": measure.averages,
        "receiver.setup": list(measure.setup) or None,
        **{f"receiver.{key}": value for key, value in receiver.describe().items()},
        "source.power_dbm": range_.source and _tidy(range_.source.power_dbm),
        "source.setup": range_.source and (list(range_.source.setup) or None),
        "positioner.driver": move.driver,
        "positioner.axis": move.axis if move.driver == "grbl" else None,
        "positioner.home": move.home or None,
        f"positioner.offset_{plan.unit}": _tidy(move.offset) or None,
        f"scan.start_{plan.unit}": _tidy(plan.start),
        f"scan.stop_{plan.unit}": _tidy(plan.stop),
        f"scan.step_{plan.unit}": _tidy(plan.step),
        "scan.settle_s": _tidy(plan.settle),
        "scan.repeats": plan.repeats,
    }
    return {key: value for key, value in settings.items() if value is not None}


def _tidy(value: float | None) -> float | None:
    """Without the last digits, which depend on the unit that the user wrote it in."""
    if value is None:
        return None
    rounded = float(f"{value:.12g}")
    return int(rounded) if rounded.is_integer() else rounded


def header_comments(
    range_: Range, receiver: Receiver, positioner: Positioner, software: str
) -> dict[str, object]:
    origin = "simulated readings, not measurements of an antenna"
    return {
        "origin": origin if receiver.is_simulated else "",
        "started": now(),
        "software": software,
        "receiver": receiver.identity,
        "receiver_resource": range_.receiver.connection.resource,
        "receiver_state": receiver.state,
        "source": receiver.source and receiver.source.identity,
        "source_resource": range_.source and range_.source.connection.resource,
        "positioner": positioner.identity,
        "positioner_resource": range_.positioner.connection.resource,
        "positioner_zero": positioner.zero,
        "positioner_stance": positioner.stance,
        "level": "S21 in dB" if receiver.has_phase else "power in dBm",
        "positions": range_.plan.count,
        "range": range_.site,
        "settings": fixed_settings(range_, receiver),
    }


def restated(key: str, contents: Contents, stated: Mapping[str, object], name: str) -> str:
    """The comment that adds to a capture what has become known since. Nothing may have changed."""
    before = contents.table(key)
    changes = [
        f"{what} was {before[what]} and is now {value}"
        for what, value in stated.items()
        if before.get(what, value) != value
    ]
    if changes:
        raise SettingsError(
            f"{name} was captured with another {key.replace('_', ' ')}: {'; '.join(changes)}. "
            "Restore that to resume it, or capture to another file."
        )
    return json_comment(key, {**before, **stated}) if stated.keys() - before.keys() else ""


def check_same_instruments(
    comments: Mapping[str, str], receiver: Receiver, positioner: Positioner, name: str
) -> None:
    """Another receiver has another gain, and another positioner another zero."""
    instruments = {"receiver": receiver, "positioner": positioner, "source": receiver.source}
    for role, instrument in instruments.items():
        if instrument is None:
            continue
        identities = {comments.get(role, "").strip(), plain(instrument.identity).strip()}
        if len(identities - {UNNAMED}) > 1:
            raise SettingsError(
                f"{name} was captured with a different {role}, '{comments.get(role, '')}', and "
                f"this one is '{plain(instrument.identity)}'. Connect the same one to resume it, "
                "or capture to another file."
            )
