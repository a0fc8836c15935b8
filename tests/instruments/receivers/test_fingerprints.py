"""A correction to a built-in profile strands no capture. A change by the user still refuses."""

import re
import shutil

import pytest

from tests.instruments.helpers import Listener, assert_true_to_position, interrupt, scan, simulator
from vantenna_instruments import SettingsError, make_profile
from vantenna_instruments.receivers.profile import PROFILES

#: What earlier versions wrote for a profile that is based on each, with busy_mask = 48.
WRITTEN = {
    "copper-mountain": ["a3db5a932a43ee1b"],
    "keysight-ena": ["10b2b0f93b1379a7"],
    "keysight-fieldfox": ["0f91ad620abdd0bf"],
    "keysight-pna": ["621e608a27682d7a"],
    "keysight-power-meter": ["c3da140e75821115"],
    "keysight-x-series": ["3836dab4ebdedf0c", "1383f1e320568edc"],
    "rigol-dsa": ["3db16a7836d4b4c6"],
    "rs-power-sensor": ["0ad645fb28c8c80f", "7482b0a3738d5b58"],
    "rs-znb": ["35f5ca9d89823d6f"],
    "siglent-ssa": ["65dbe4793ea51592"],
    "spectrum-analyzer": ["179bb40701c81392"],
}


def mine(parent, **keys):
    return make_profile({"based_on": parent, "busy_mask": 48} | keys, "mine.toml")


@pytest.mark.parametrize("parent", WRITTEN)
def test_earlier_fingerprints_are_still_known(parent):
    assert set(WRITTEN[parent]) <= set(mine(parent).fingerprints())
    assert not set(WRITTEN[parent]) & set(mine(parent, busy_mask=16).fingerprints())


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize("parent", ["keysight-x-series", "rs-power-sensor"])
def test_resuming_after_a_correction(out, tmp_path, monkeypatch, parent, released):
    def resume(profile, listener=None):
        return scan(running, out, resume=True, listener=listener, receiver={"profile": profile})

    with simulator(parent) as running:
        with pytest.raises(KeyboardInterrupt):
            resume(mine(parent), Listener({2: interrupt}))
        if released:
            recorded = rb'(?<=profile_sha256": ")\w+'
            out.write_bytes(re.sub(recorded, WRITTEN[parent][0].encode(), out.read_bytes()))
        corrected = shutil.copytree(PROFILES._folder, tmp_path / "profiles")
        with (corrected / f"{parent}.toml").open("a", encoding="utf-8") as file:
            file.write('errors = "SYST:ERR:NEXT?"\n')
        monkeypatch.setattr(PROFILES, "_folder", corrected)

        other_parent = mine("keysight-power-meter")
        for changed in (mine(parent, unit="W"), mine(parent, bits=32, busy_mask=16), other_parent):
            with pytest.raises(SettingsError, match="profile_sha256 was"):
                resume(changed)
        assert_true_to_position(resume(mine(parent, keep=["FORM"])))
        assert "SYST:ERR:NEXT?" in running.receiver.log


def test_what_is_recorded_never_changes():
    setup = ["FREQ {frequency}", {"optional": "FORM ASC"}]
    whole = make_profile({"reading": "level", "setup": setup, "read": "READ?"}, "mine.toml")
    assert whole.fingerprints() == ["87ddc3845c404c4a"]
    assert mine("rs-znb").fingerprints()[0] == "915ec61ce6698e66"
