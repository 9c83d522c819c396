import csv
import shutil

import pytest

from flexgait_server.cli import main
from tests.support.gait_lab import MASS, write_c3d, write_sto


def run(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main(["com", *map(str, arguments)])
    return stopped.value.code


def test_it_writes_two_tables_and_a_page(data, tmp_path, capsys):
    trial = shutil.copy(data / "walking-c3d/Qualisys.c3d", tmp_path / "<b>é.C3D")
    assert run(trial, "--out", tmp_path / "com.csv") == 0
    frames, steps = (
        list(csv.DictReader((tmp_path / n).read_text().splitlines())) for n in ("com.csv", "com-steps.csv")
    )
    assert len(frames) == 340 and 0.85 < float(frames[100]["com.z"]) < 0.95
    assert len(steps) == 3 and float(steps[0]["residual_m"]) < 0.0035
    assert "<h1>Centre of mass: &lt;b&gt;é.C3D</h1>" in (tmp_path / "com.html").read_text("utf-8")
    assert "Carpentier 2017: under 3.5 mm" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.c3d", "--out", "a.csv"], "No such file"),
        (["a.txt", "--out", "a.csv"], "not a marker file"),
        (["a.trc", "--out", "a.xlsx"], "must end in .csv"),
        (["a.trc", "--out", "a.csv", "--plot", "a.png"], "must end in .html"),
        (["a.trc", "--out", "absent/a.csv"], "no folder"),
        (["a.trc", "a-steps.csv", "--out", "a.csv"], "would be overwritten"),
    ],
)
def test_bad_arguments_give_one_message_and_write_nothing(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    assert message in run(*arguments)
    assert not list(tmp_path.iterdir())


def test_plates_that_cannot_be_read_are_replaced_as_the_note_says(tmp_path, capsys):
    trial, out = write_c3d(tmp_path / "walk.c3d", kind=6), tmp_path / "com.csv"
    assert run(trial, "--out", out) == 0
    assert "of type 6, and only types 1 to 4 are read. Give their forces as a MOT" in capsys.readouterr().out
    assert run(trial, write_sto(tmp_path / "forces.mot"), "--out", out) == 0
    printed = capsys.readouterr().out
    assert float(printed.split()[1]) == pytest.approx(MASS, abs=0.15) and "type 6" not in printed


def test_an_offset_that_is_too_uncertain_is_not_shown(tmp_path, capsys):
    assert run(write_c3d(tmp_path / "walk.c3d", plates=[2]), "--out", tmp_path / "com.csv") == 0
    printed = capsys.readouterr().out
    assert "too uncertain" in printed and "moves the markers" not in printed and "nan" not in printed
