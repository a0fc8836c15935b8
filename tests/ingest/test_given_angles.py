"""Files of levels alone, with their angles given as a hint."""

import json

import numpy as np
import pandas as pd
import pytest

import vantenna
from tests.ingest.helpers import CURRENT, LEVEL, PATTERN, assert_is_pattern, only, rows, write
from tests.ingest.test_binary_formats import mat
from tests.ingest.test_formats import workbook
from vantenna.core.errors import InputError

SPAN = "-180:170"
LAYOUTS = {
    "bare": rows("{v}"),
    "titled": "Range B\n\nLevel (dBm)\n" + rows("{v}") + "# end\n",
    "decimal commas": rows("{v}").replace(".", ","),
    "linear": "power (mW)\n" + rows("{p}"),
    "beside a time": "time (s),level_db\n" + rows("{i},{v}"),
    "beside a count": rows("{n} {v}"),
    "in a row": rows("{v}").replace("\n", ","),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_levels_take_the_given_angles(tmp_path, name):
    assert_is_pattern(only(write(tmp_path, LAYOUTS[name]), angles=SPAN))


def test_levels_in_a_workbook_a_matlab_file_or_a_series(tmp_path):
    book = workbook(tmp_path / "v.xlsx", Data=[[level] for level in LEVEL])
    for source in (book, write(tmp_path, mat({"dBm": LEVEL}), "v.mat"), pd.Series(LEVEL)):
        with pytest.raises(InputError, match="--angles"):
            vantenna.read(source)
        assert_is_pattern(vantenna.read(source, angles=(-180, 170)).measurements[0])


def test_the_refusal_names_the_flag_and_the_flag_works(cli, tmp_path):
    path = write(tmp_path, rows("{v}"))
    refused = cli("inspect", path)
    assert refused.code == 2 and "--angles" in refused.err
    [found] = json.loads(cli("inspect", path, "--angles", SPAN, "--json").out)["measurements"]
    assert (found["angle_min_deg"], found["angle_max_deg"]) == (-180, 170)


def test_a_missing_reading_keeps_its_place(tmp_path):
    path = write(tmp_path, rows("{v}").replace(f"{LEVEL[0]}\n", "nan\n", 1))
    np.testing.assert_allclose(np.degrees(only(path, angles=SPAN).angle[:2]), [-170, -160])


def test_a_last_angle_one_step_too_far_draws_a_warning(tmp_path):
    path = write(tmp_path, rows("{v}"))
    [warning] = vantenna.read(path, angles="0:360").warnings
    assert "--angles 0:350" in warning
    assert not vantenna.read(path, angles="350:0").warnings


@pytest.mark.parametrize(
    ("text", "angles", "cause"),
    [
        (PATTERN, SPAN, "runs along 'angle_deg'"),
        (rows("{v}").replace("\n", "\n\n", 1), SPAN, "break off after line 1"),
        (rows("{v}") + "-4o.1\n", SPAN, "line 37.*not a number"),
        *(
            (rows("{v}"), bad, "first and the last angle")
            for bad in (360, "0:5:360", "9:9", "0:inf")
        ),
    ],
)
def test_angles_that_could_be_wrong_are_refused(tmp_path, text, angles, cause):
    with pytest.raises(InputError, match=cause):
        only(write(tmp_path, text), angles=angles)


def test_a_current_is_left_alone(tmp_path):
    assert only(write(tmp_path, CURRENT), "current", angles=SPAN).kind == "current"
