import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from flexgait.errors import LogError
from flexgait.logs import AmbiguousLog, LogMapping, read_log
from flexgait.logs.sources import text
from tests.support.logs import csv_lines, imu_table, read, saved

CLEAN = imu_table()
HEADER, *ROWS = LINES = csv_lines(CLEAN)
TEXT = "\n".join(LINES) + "\n"
FRENCH = [HEADER.replace(",", ";"), *(row.replace(",", ";").replace(".", ",") for row in ROWS)]

AS_PEOPLE_SAVE_IT = {
    "semicolons and decimal commas": FRENCH,
    "quoted decimal commas": [HEADER, *('"' + row.replace(";", '","') + '"' for row in FRENCH[1:])],
    "tabs": TEXT.replace(",", "\t"),
    "spaces": TEXT.replace(",", "   "),
    "padded": TEXT.replace(",", " , "),
    "BOM and CRLF": "\ufeff" + TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "doubled CR": TEXT.replace("\n", "\r\r\n"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-le"),
    "Windows-1252": ("Marche à l'essai\n" + TEXT).encode("cp1252"),
    "no last line end": TEXT[:-1],
    "title": ["Walk 3, left leg, 80 kg", "Exported,2026,,,,,", "", *LINES],
    "separator hint": ["sep=;", *FRENCH],
    "empty rows": [HEADER, "", *ROWS[:9], ",,,,,,", "  ", *ROWS[9:], "", ",,,,,,"],
    "upper case": [HEADER.upper(), *ROWS],
    "commented header": ["# " + HEADER, *ROWS[:5], "# paused, 3 s", *ROWS[5:]],
    "row of units": [HEADER, "s,rad/s,rad/s,rad/s,m/s²,m/s²,m/s²", *ROWS],
    "full-width brackets": [HEADER.replace(".x", ".x \uff08rad/s\uff09", 1), *ROWS],
    "units twice": [HEADER.replace("time", "time (s)"), "s,-,-,-,-,-,-", *ROWS],
    "index column": ["," + HEADER, *(f"{n},{row}" for n, row in enumerate(ROWS))],
    "row names as R writes them": [HEADER, *(f'"{n}",{row}' for n, row in enumerate(ROWS))],
    "trailing separator": [HEADER, *(row + "," for row in ROWS)],
    "quoted comma and line end": [HEADER + ",note", *(row + ',"slow,\nsteady"' for row in ROWS)],
    "typographic minus": TEXT.replace("-", "\N{MINUS SIGN}"),
    "spaces, and units in the names": [
        HEADER.replace(",", "  ").replace("time", "time (s)"),
        *(row.replace(",", " ") for row in ROWS),
    ],
    "row of no units": [HEADER, "-,-,-,-,-,-,-", *ROWS],
    "merged cells above the axes": ["time,gyro.shank,,,accel.shank,,", ",x,y,z,x,y,z", *ROWS],
    "gzip": gzip.compress(TEXT.encode()),
}


@pytest.fixture
def several_blocks(monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_CHARACTERS", 1200)


@pytest.mark.parametrize("form", AS_PEOPLE_SAVE_IT)
def test_other_ways_of_saving_give_the_clean_result(tmp_path, several_blocks, form):
    table, findings = read(saved(tmp_path, AS_PEOPLE_SAVE_IT[form]))
    assert [name for name in table.names if name != "note"] == list(CLEAN.names)
    assert_array_equal(table.select(CLEAN.names).values, CLEAN.values)
    assert not findings


def test_groups_of_groups_above_the_axes_name_the_columns(tmp_path):
    header = [",shank,,,,,,foot,,,,,", "time" + (",gyro" * 3 + ",accel" * 3) * 2, ",x,y,z" * 4]
    path = saved(tmp_path, [*header, *(row + ",1,2,3,4,5,6" for row in ROWS)])
    table = read_log(path, mapping=LogMapping(units={"gyro": "rad/s", "accel": "m/s^2"}))
    assert_array_equal(table.select(CLEAN.names).values, CLEAN.values)
    assert table.vector("accel.foot")[0].tolist() == [4, 5, 6]


def test_cells_that_are_missing_between_spaces_do_not_shift_the_others(tmp_path):
    rows = [row.partition(",")[2] if n in (7, 9, 11) else row for n, row in enumerate(LINES)]
    with pytest.raises(LogError, match="Line 8 has 6 cells, and the header has 7"):
        read_log(saved(tmp_path, [row.replace(",", "  ") for row in rows]))


def test_a_word_is_one_word_however_its_accents_are_stored(tmp_path):
    table = read_log(saved(tmp_path, ["time,side", "0,c\u00f4t\u00e9", "1,co\u0302te\u0301"]))
    assert table.labels == {"side": ("côté",)}


def test_a_last_column_without_a_name_does_not_shift_the_others(tmp_path):
    table = read_log(saved(tmp_path, [HEADER, *(row + ",1" for row in ROWS)]))
    assert_array_equal(table.select(CLEAN.names).values, CLEAN.values)


def test_a_repeated_header_and_a_total_are_left_out_and_reported(tmp_path):
    table, findings = read(saved(tmp_path, [*LINES[:21], HEADER, *LINES[21:], "Total,1,2,3,4,5,6"]))
    assert_array_equal(table.values, CLEAN.values)
    assert [place.where for place in findings["skipped"].places] == ["line 22", "line 43"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("0.3,0,oops,0,0,0,9.8", r"Line 34, column gyro.shank.y: 'oops' is not a number"),
        ("0.3,0,0,0,9.8", "Line 34 has 5 cells, and the header has 7"),
        ("0.3,0,0,0,0,0,9,8", "Line 34 has 8 cells"),
    ],
)
def test_errors_name_the_line_and_the_column_and_can_be_skipped(tmp_path, several_blocks, row, message):
    path = saved(tmp_path, ["Title", "", HEADER, *ROWS[:30], row, *ROWS[31:]])
    with pytest.raises(LogError, match=message):
        read_log(path)
    table, findings = read(path, mapping=LogMapping.from_text("text.skip_bad_lines = true"))
    assert_array_equal(table.values, np.delete(CLEAN.values, 30, axis=0))
    assert findings["skipped"].places[0].where == "line 34"


def test_a_column_of_mostly_text_is_shown_by_a_cell_that_is_no_number(tmp_path):
    rows = [ROWS[0], *(f"{row} g" for row in ROWS[1:])]
    with pytest.raises(LogError, match=r"accel.shank.z holds text, such as '[\d.]+ g'"):
        read_log(saved(tmp_path, [HEADER, *rows]))


def test_a_cut_in_the_last_line_never_gives_a_wrong_number(tmp_path):
    for lost in range(2, len(ROWS[-1]) + 1):
        table, findings = read(saved(tmp_path, TEXT[:-lost]))
        assert_array_equal(table.values, CLEAN.values[:-1])
        assert findings["truncated"].places[0].where == "line 41"
    assert len(read_log(saved(tmp_path, TEXT[:-3] + "\0" * 500))) == 39


def test_a_comma_that_may_group_thousands_is_asked_about(tmp_path):
    path = saved(tmp_path, ["time;load", "0;1,500", "1;2,250"])
    with pytest.raises(AmbiguousLog, match="1,500 can be read in two ways") as raised:
        read_log(path)
    loads = [
        read_log(path, mapping=choice.mapping)["load"][0] for choice in raised.value.questions[0].choices
    ]
    assert loads == [1.5, 1500]
    assert read_log(saved(tmp_path, ["time;load", "0,5;1.500,25"]))["load"][0] == 1500.25


def test_a_table_without_a_header_opens_with_a_mapping(tmp_path):
    mapping = LogMapping.from_text('time.column = "column 1"\ncolumns.force.left = "column 7"')
    assert_array_equal(read_log(saved(tmp_path, ROWS), mapping=mapping)["force.left"], CLEAN["accel.shank.z"])


@pytest.mark.parametrize(
    ("name", "rows", "step_s", "first_gyro_x"),
    [
        ("xsens.txt", 3369, 0.01, 0.005991),
        ("ngimu.csv", 499, 0.02, np.radians(-4.378757)),
        ("ximu3.csv", 500, 0.02, np.radians(0.032334)),
    ],
)
def test_vendors_exports_open_in_si(data, name, rows, step_s, first_gyro_x):
    table, findings = read(data / "imu-exports" / name)
    assert (len(table), findings) == (rows, {})
    assert_allclose(np.median(np.diff(table["time"])), step_s, rtol=0.02)
    assert_allclose(np.median(np.linalg.norm(table.vector("accel.imu"), axis=1)), 9.8, rtol=0.02)
    assert_allclose(table["gyro.imu.x"][0], first_gyro_x)
