import csv
import shutil

import pytest

from flexgait_server.cli import main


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
