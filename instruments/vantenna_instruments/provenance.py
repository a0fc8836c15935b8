"""What a capture's header says of the range, and whether a resumed scan is the same scan."""

from collections.abc import Iterable, Mapping

from vantenna_instruments.capture_file import Contents, comment, now, plain
from vantenna_instruments.dialects import fingerprint
from vantenna_instruments.errors import SettingsError
from vantenna_instruments.instrument import UNNAMED, Warn
from vantenna_instruments.rig import Rig
from vantenna_instruments.settings import Range

#: A file's `origin`, when its receiver is one of the simulator's.
SIMULATED = "simulated readings, not measurements of an antenna"
_FINGERPRINT = "receiver.profile_sha256"
#: A capture with a generator has one of these, unless it is from before they were recorded.
_SOURCE_DRIVER, _SOURCE_FINGERPRINT = "source.driver", "source.profile_sha256"


class Provenance:
    """Until the rig is connected, only its settings can be checked."""

    def __init__(self, range_: Range, rig: Rig) -> None:
        self._range, self._receiver, self._positioner = range_, rig.receiver, rig.positioner
        profile = range_.receiver.profile
        self._fingerprints = profile.fingerprints() if profile else []

    def header(self, software: str) -> dict[str, object]:
        range_, receiver, positioner = self._range, self._receiver, self._positioner
        return {
            "origin": SIMULATED if receiver.is_simulated else "",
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
            "settings": self._settings(),
        }

    def _settings(self) -> dict[str, object]:
        """Those that decide what a row means. Addresses, timeouts and limits do not."""
        measure, move, plan = self._range.receiver, self._range.positioner, self._range.plan
        source, frequencies = self._range.source, measure.frequencies
        sweep = [_tidy(frequencies[0]), _tidy(frequencies[-1]), len(frequencies)]
        settings = {
            "frequency_hz": sweep if len(frequencies) > 1 else sweep[0],
            "receiver.driver": None if measure.profile else measure.driver,
            "receiver.bandwidth_hz": _tidy(measure.bandwidth),
            "receiver.span_hz": _tidy(measure.span),
            "receiver.averages": measure.averages,
            "receiver.setup": list(measure.setup) or None,
            _FINGERPRINT: self._fingerprints[0] if measure.profile else None,
            _SOURCE_DRIVER: source.driver if source and not source.profile else None,
            _SOURCE_FINGERPRINT: fingerprint(source.profile) if source and source.profile else None,
            "source.power_dbm": source and _tidy(source.power_dbm),
            "source.setup": source and (list(source.setup) or None),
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

    def check_settings(self, contents: Contents, name: str) -> None:
        before, after = contents.table("settings"), self._settings()
        if not before:
            raise SettingsError(
                f"{name} has lost its settings line, so it cannot be resumed. "
                "Capture to another file."
            )
        if before.get(_FINGERPRINT) in self._fingerprints:
            before[_FINGERPRINT] = after[_FINGERPRINT]
        before |= self._unrecorded_source(before)
        if changes := _changes(before, after, before | after):
            raise SettingsError(
                f"{name} was captured with different settings: {changes}. "
                "Restore them to resume it, or capture to another file."
            )

    def _unrecorded_source(self, recorded: Mapping[str, object]) -> dict[str, object]:
        """Which profile drives the generator, if the capture's settings do not say."""
        keys = (_SOURCE_DRIVER, _SOURCE_FINGERPRINT)
        if "source.power_dbm" not in recorded or any(key in recorded for key in keys):
            return {}
        return {key: value for key, value in self._settings().items() if key in keys}

    def check_instruments(self, contents: Contents, name: str) -> None:
        """Another receiver has another gain, and another positioner another zero."""
        for one in filter(None, (self._receiver, self._positioner, self._receiver.source)):
            before, after = contents.comments.get(one.role, ""), plain(one.identity)
            if len({before.strip(), after.strip()} - {UNNAMED}) > 1:
                raise SettingsError(
                    f"{name} was captured with a different {one.role}, '{before}', and this one "
                    f"is '{after}'. Connect the same one to resume it, or capture to another file."
                )

    def news(self, contents: Contents, name: str, warn: Warn) -> str:
        """Comments that add to a capture what has become known since. Nothing may have changed."""
        comments, settings = "", contents.table("settings")
        if source := self._unrecorded_source(settings):
            comments += comment("settings", settings | source)
            if _SOURCE_FINGERPRINT in source and contents.points:
                warn(
                    f"{name} does not record the generator's profile. If you have changed that "
                    "since it was begun, capture to another file."
                )
        for key, stated in (("range", self._range.site), ("receiver_state", self._receiver.state)):
            before = contents.table(key)
            if changes := _changes(before, stated, [one for one in stated if one in before]):
                raise SettingsError(
                    f"{name} was captured with another {key.replace('_', ' ')}: {changes}. "
                    "Restore that to resume it, or capture to another file."
                )
            if unrecorded := sorted(stated.keys() - before.keys()):
                comments += comment(key, {**before, **stated})
                if key == "receiver_state" and contents.points:
                    warn(
                        f"{name} does not record the receiver's {', '.join(unrecorded)}, so its "
                        "rows may be at another level than the new ones. If the level steps where "
                        "the scan resumed, capture to another file."
                    )
        return comments


def _changes(before: Mapping[str, object], after: Mapping[str, object], keys: Iterable[str]) -> str:
    return "; ".join(
        f"{key} was {before.get(key, 'not set')} and is now {after.get(key, 'not set')}"
        for key in keys
        if before.get(key) != after.get(key)
    )


def _tidy(value: float | None) -> float | None:
    """Without the last digits, which depend on the unit that the user wrote it in."""
    if value is None:
        return None
    rounded = float(f"{value:.12g}")
    return int(rounded) if rounded.is_integer() else rounded
