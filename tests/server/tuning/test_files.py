import pytest

from flexgait.errors import SettingError
from flexgait.tuning import complete_tuning
from flexgait_server.tuning.files import read_tuning, write_tuning

FIRST_FORMAT = '{"format": "flexgait-tuning", "format_version": 1, "values": {"observer.alpha": 2}}'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_gives_back_every_digit_however_an_editor_saved_it(encoding):
    values = complete_tuning({"observer.alpha": 0.1 + 0.2})
    assert read_tuning(write_tuning(values).replace("\n", "\r\n").encode(encoding)) == values


def test_a_file_of_the_first_format_gives_only_its_own_keys():
    assert read_tuning(FIRST_FORMAT.encode()) == {"observer.alpha": 2.0}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (": 2}", ": 2,5}", "line 1, column"),
        (": 2}", ': "2"}', "finite number"),
        (": 2}", ": NaN}", "finite number"),
        (": 2}", f": {'9' * 5000}}}", "finite number"),
        (": 2}", ": 200}", "within 0.1 to 20"),
        (": 2}", ': 2, "observer.alpha": 3}', "twice"),
        ("alpha", "alfa", "no tuning key"),
        ('{"observer.alpha": 2}', "{}", "no values"),
        ('_version": 1', '_version": 2', "format_version 1 only"),
        ("flexgait-tuning", "other", "not a tuning file"),
        (FIRST_FORMAT, "", "not a tuning file"),
        (FIRST_FORMAT, "[" * 100_000, "not a tuning file"),
        ("alpha", "\xe9", "not JSON text"),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_file_is_refused_with_its_cause(old, new, cause):
    with pytest.raises(SettingError, match=cause):
        read_tuning(FIRST_FORMAT.replace(old, new).encode("latin-1"))
