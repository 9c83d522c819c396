import tracemalloc

import pytest

from flexgait.logs import open_log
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
@pytest.mark.parametrize("harmed", ["{0}\x1a", "{0}" + "\0" * 501, "{0}" + "\0" * 4096 + "{0}"], ids=len)
def test_what_dos_or_a_power_cut_leaves_does_not_hide_the_encoding(mark, encoding, harmed):
    for word in WORDS:
        text = harmed.format(f"# {word}\n{ROWS}")
        data = (mark + text).encode(encoding)
        assert data.decode(encoding_of(data)) == text


@pytest.mark.parametrize(("mark", "encoding"), SAVINGS)
def test_a_terminals_colour_codes_do_not_hide_the_encoding(mark, encoding):
    for text in TEXTS:
        data = f"{mark}\x1b[1m\x1b[0m{text}".encode(encoding)
        assert data.decode(encoding_of(data)).endswith(text)


@pytest.mark.parametrize(("mark", "encoding"), UNICODE)
def test_a_start_that_ends_within_a_character_tells_the_encoding(mark, encoding):
    text = f"{ROWS}€\n"
    data = (mark + text).encode(encoding)
    for lost in range(1, 9):
        assert data.decode(encoding_of(data[:-lost])) == text


@pytest.mark.parametrize(("mark", "encoding"), UNICODE)
def test_unicode_formats_take_any_script(mark, encoding):
    for text in [
        "",
        "a",
        "角速度",
        "Время",
        '<?xml version="1.0" encoding="windows-1252"?><a n="é"/>',
        *TEXTS,
    ]:
        assert decode((mark + text).encode(encoding)) == text


def test_unicode_formats_refuse_a_code_page():
    for text in (text for text in TEXTS if not text.isascii()):
        with pytest.raises(ValueError, match="utf-8"):
            decode(text.encode("cp1252"))


def test_a_marked_file_that_goes_on_in_a_code_page_keeps_its_first_name(tmp_path):
    with open_log(saved(tmp_path, ROWS.encode("utf-8-sig") + "# arrêt\n".encode("cp1252"))) as log:
        assert log.read()["time"].tolist() == imu_table()["time"].tolist()
        assert log.mapping.time.column == "time"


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
