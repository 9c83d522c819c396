import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

from flexgait.logs import open_log, read_log
from flexgait.text_files import decode, encoding_of
from tests.support.logs import csv_lines, imu_table, saved

ROWS = "\n".join(csv_lines(imu_table())) + "\n"
WORDS = ["", "é", "°", "°/s", "m/s²", "µs", "€", "ÉÀ", "Séance à l'essai", "Müller \u2013 “x”"]
TEXTS = [f"# {word}\n{body}" for word in WORDS for body in ("t,a\n0,1\n", ROWS)]
MARKED = [("\ufeff", each) for each in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")]
UNICODE = [("", "utf-8"), *MARKED]
SAVINGS = [*UNICODE, ("", "utf-16-le"), ("", "utf-16-be"), ("", "cp1252")]


@pytest.mark.parametrize(("mark", "encoding"), SAVINGS)
def test_short_and_mostly_numeric_files_give_their_text(mark, encoding):
    for text in TEXTS:
        data = (mark + text).encode(encoding)
        assert data.decode(encoding_of(data)) == text


@pytest.mark.parametrize(("mark", "encoding"), SAVINGS)
@pytest.mark.parametrize("harm", ["\x1a", "\0" * 501, "\0" * 4096 + "\n", "# \x1b[1m\n"], ids=len)
def test_what_dos_a_power_cut_or_a_terminal_leaves_does_not_hide_a_logs_units(tmp_path, mark, encoding, harm):
    text = mark + ROWS.replace("gyro.shank.x", "gyro.shank.x (°/s)") + harm
    table = read_log(saved(tmp_path, text.encode(encoding)))
    assert_allclose(table["gyro.shank.x"], np.radians(imu_table()["gyro.shank.x"]))


@pytest.mark.parametrize(("mark", "encoding"), UNICODE)
def test_unicode_takes_any_script(mark, encoding):
    for text in ["", "a", "角速度", "Время", *TEXTS]:
        assert decode((mark + text).encode(encoding)) == text


def test_what_is_not_text_is_refused():
    with pytest.raises(ValueError, match="not text"):
        decode(bytes(range(256)))


def test_a_marked_file_that_goes_on_in_a_code_page_keeps_its_times(tmp_path):
    table = read_log(saved(tmp_path, ROWS.encode("utf-8-sig") + "# arrêt\n".encode("cp1252")))
    assert table["time"].tolist() == imu_table()["time"].tolist()


def test_a_huge_log_is_judged_by_its_start(tmp_path):
    path = saved(tmp_path, ROWS * 4000)
    with path.open("r+b") as file:
        file.truncate(1 << 30)
    tracemalloc.start()
    try:
        with open_log(path) as log:
            assert log.format == "text (commas, decimal point, utf-8)"
        assert tracemalloc.get_traced_memory()[1] < 100 << 20
    finally:
        tracemalloc.stop()
