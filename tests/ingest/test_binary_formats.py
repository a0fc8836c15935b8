"""MATLAB files, and the workbooks that are not .xlsx."""

import io
import struct
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from tests.ingest.helpers import ANGLE, LEVEL, OTHER, assert_is_pattern, only, write
from vantenna.core.errors import InputError
from vantenna.ingest import read

XLS = Path(__file__).parent / "files" / "simulated.xls"
FIELD = 10 ** (np.column_stack([LEVEL, OTHER]) / 20) * 1j


def mat(variables, **options):
    stream = io.BytesIO()
    savemat(stream, variables, **options)
    return stream.getvalue()


@pytest.mark.parametrize(
    "variables",
    [
        {"theta": ANGLE, "gain_dB": LEVEL, "note": "simulated", "distance": 3.0},
        {"scan": {"az": ANGLE.astype("int16"), "dBm": LEVEL, "inner": {"on": True}}},
        {"data": np.column_stack([ANGLE, LEVEL])},
        {"data": np.array([ANGLE, LEVEL])},
        {"CpxData": FIELD, "positions": ANGLE, "frequencies": [6e8, 7e8]},
        {"f_MHz": [600, 700], "angle": ANGLE, "S21": FIELD.T},
    ],
)
def test_matlab_layouts(tmp_path, variables):
    assert_is_pattern(only(write(tmp_path, mat(variables, do_compression=True), "v.mat")))


def test_a_square_matrix_is_not_guessed_at(tmp_path):
    variables = {"theta": ANGLE, "phi": ANGLE, "gain_dB": np.add.outer(LEVEL, OTHER)}
    with pytest.raises(InputError, match="cannot be told apart"):
        read(write(tmp_path, mat(variables), "v.mat"))


def test_a_matlab_file_that_promises_gigabytes_is_refused_unopened(tmp_path):
    packed = zlib.compress(struct.pack("<II", 14, 4_000_000_000) + bytes(1000))
    data = mat({})[:128] + struct.pack("<II", 15, len(packed)) + packed
    with pytest.raises(InputError, match="bytes unpacked"):
        read(write(tmp_path, data, "v.mat"))
    cells = mat({"c": np.array([[1.0, "a"]], dtype=object)})
    huge = cells.replace(struct.pack("<ii", 1, 2), struct.pack("<ii", 50_000, 50_000), 1)
    with pytest.raises(InputError, match="not what its header says"):
        read(write(tmp_path, huge, "v.mat"))


@pytest.mark.parametrize("size", [10_000_000, 30_000_000])
def test_a_small_matlab_file_of_very_many_numbers_is_refused(tmp_path, size):
    zeros = np.zeros(size, "int8")
    data = mat({"angle": zeros, "level": zeros}, do_compression=True)
    with pytest.raises(InputError, match="bytes unpacked"):
        read(write(tmp_path, data, "v.mat"))


def xlsx(more="", shared=""):
    """A pattern, and then more rows."""
    from openpyxl import Workbook

    book, plain, stream = Workbook(), io.BytesIO(), io.BytesIO()
    for row in [("angle", "level_db"), *zip(ANGLE, LEVEL, strict=True)]:
        book.active.append(row)
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            text = old.read(name).decode().replace("</sheetData>", f"{more}</sheetData>")
            if "sharedStrings" not in name:
                new.writestr(name, text)
        strings = "".join(f"<si><t>{text}</t></si>" for text in ("angle", "level_db", shared))
        new.writestr("xl/sharedStrings.xml", f"<sst>{strings}</sst>")
    return stream.getvalue()


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ('<row r="1048576"><c r="Z1048576"><v>1</v></c></row>', "reaches to Z1048576"),
        ("<row r='1048576'>" + "<c/>" * 25 + "<c t='n'><v>1</v></c></row>", "reaches to Z1048576"),
        ('<row><c t="s"><v>2</v></c></row>' * 4000, "characters in its cells"),
    ],
    ids=["stray cell", "stray cell with no address", "shared string"],
)
def test_a_small_workbook_that_would_fill_the_memory_is_refused(tmp_path, more, cause):
    with pytest.raises(InputError, match=cause):
        read(write(tmp_path, xlsx(more, "x" * 32_000), "lab.xlsx"))


def test_a_long_text_or_a_far_style_does_no_harm(tmp_path):
    more = '<row r="40"><c r="A40" t="s"><v>2</v></c></row><row><c r="Z1048576" s="0"/></row>'
    assert_is_pattern(only(write(tmp_path, xlsx(more, "x" * 32_000), "lab.xlsx")))


def ods(repeats=1, title="Level (dBm)"):
    def row(cells, count=1):
        return f'<table:table-row table:number-rows-repeated="{count}">{cells}</table:table-row>'

    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = [row(text.format("Angle (°)") + text.format(title))]
    rows += [row((number * 2).format(*pair), repeats) for pair in zip(ANGLE, LEVEL, strict=True)]
    # As LibreOffice ends a sheet.
    rows.append(row('<table:table-cell table:number-columns-repeated="1024"/>', 1_048_000))
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><office:body><office:spreadsheet><table:table table:name="D">'
            f"{''.join(rows)}</table:table></office:spreadsheet></office:body>"
            "</office:document-content>",
        )
    return stream.getvalue()


def test_xls_and_ods(tmp_path):
    assert_is_pattern(only(XLS))
    assert_is_pattern(only(write(tmp_path, ods(), "lab.ods")))
    with pytest.raises(InputError, match="cells in a sheet"):
        read(write(tmp_path, ods(1_000_000), "lab.ods"))
    with pytest.raises(InputError, match="characters in its cells"):
        read(write(tmp_path, ods(title='<text:s text:c="200000000"/>'), "lab.ods"))


def xls(*records):
    """Records in a compound file of 512-byte sectors: their table, a directory, and themselves."""
    stream = b"".join(struct.pack("<HH", kind, len(body)) + body for kind, body in records)
    stream = stream.ljust(4096, b"\0")
    count, end = -(-len(stream) // 512), 0xFFFFFFFE
    header = XLS.read_bytes()[:44] + struct.pack("<9I", 1, 1, 0, 4096, end, 0, end, 0, 0)
    table = struct.pack(f"<{count + 2}I", end, end, *range(3, count + 2), end)
    entry = "Workbook".encode("utf-16-le").ljust(116, b"\0") + struct.pack("<II", 2, len(stream))
    return header.ljust(512, b"\xff") + table.ljust(512, b"\xff") + entry.ljust(512, b"\0") + stream


def xlsb(sheet, strings=b""):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("xl/worksheets/sheet1.bin", sheet)
        archive.writestr("xl/sharedStrings.bin", strings)
    return stream.getvalue()


def test_the_binary_workbooks_are_held_to_the_same_limits(tmp_path):
    # The second string follows one that runs on into a further record.
    strings = (0xFC, bytes(8) + b"\4\0\0ab"), (0x3C, b"\1c\0d\0" + b"\x30\x75\0" + bytes(8000))
    uses = [(0xFD, struct.pack("<3HI", row, 0, 0, 1)) for row in range(3400)]
    long_string = b"\x13\x80\x80\x04" + bytes(1 << 16)
    last_row = b"\0\4" + struct.pack("<I", 1048575)
    for data, cause in [
        (xls((0x203, struct.pack("<3Hd", 65535, 255, 0, 1))), "reaches to IV65536"),
        (xls(*strings, *uses), "characters in its cells"),
        (xlsb(last_row + b"\5\x10" + struct.pack("<IId", 25, 0, 1)), "reaches to Z1048576"),
        (xlsb((b"\7\x0c" + bytes(12)) * 4000, long_string), "characters in its cells"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(write(tmp_path, data, "lab.xls"))
