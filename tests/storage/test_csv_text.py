import csv
import math

import numpy as np
import pytest

from vantenna.storage.csv_text import text_cell, write_csv


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "＝1"])
def test_a_formula_is_marked_as_text(text):
    assert text_cell(text) == f"'{text}"


def test_no_cell_can_start_inside_the_text():
    assert text_cell("a;=1\n=2\t=3") == "a;'=1 =2 =3"
    assert text_cell("E-plane, 1+1") == "E-plane, 1+1"


def test_numbers_stay_numbers(tmp_path):
    write_csv(
        tmp_path / "t.csv", ["=Δ", "b"], [[-1.5, np.int64(-2)], [None, math.nan], ["-3", 6e8]]
    )
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert rows == [["'=Δ", "b"], ["-1.5", "-2"], ["", ""], ["'-3", "600000000"]]
