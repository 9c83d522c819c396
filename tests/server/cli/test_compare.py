import re
import shutil

import numpy as np
import pytest

from flexgait.estimation import OBSERVERS, estimate
from flexgait.logs import read_log
from flexgait.model import load_robot
from flexgait_server.cli import main


def run(*arguments):
    with pytest.raises(SystemExit) as ended:
        main([str(each) for each in arguments])
    return ended.value.code


@pytest.fixture
def icub(data):
    return data / "icub/walking.parquet", "--robot", data / "icub/robot.toml"


def test_it_prints_the_scores_and_writes_a_page_that_needs_no_network(icub, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    log = shutil.copy(icub[0], tmp_path / "a&b.parquet")
    observers = ("--observer", "cascade", "--observer", "static:k_a=1", "--observer", "dynamic")
    assert run("compare", log, *icub[1:], *observers) == 0

    printed, page = capsys.readouterr().out, (tmp_path / "a&b-compare.html").read_text("utf-8")
    score = re.search(r"cascade +([\d.]+)", printed)[1]
    assert 5 < float(score) < 14.5
    assert "static k_a=1" in printed
    assert "has no [[flexibility]]" in printed
    assert f"<td>{score}</td>" in page
    assert "a&amp;b.parquet" in page
    assert not re.search(r"<(script|link)[^>]*(src|href)=", page[:5000])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--observer", "best"), "no observer 'best'"),
        (("--observer", "cascade:alpha=900"), "must lie within"),
        (("--out", "plots.parquet"), "must name an .html file"),
        (("--out", "nowhere/plots.html"), "there is no folder"),
    ],
)
def test_bad_input_gets_one_message(icub, options, message):
    assert message in run("compare", *icub, *options)


def test_analyze_runs_the_observer_that_is_named(icub, tmp_path, capsys):
    assert run("analyze", *icub, "--observer", "smoothed", "--out", tmp_path / "out.parquet") == 0
    expected = estimate(load_robot(icub[2]), read_log(icub[0]), observer="smoothed")
    np.testing.assert_allclose(read_log(tmp_path / "out.parquet").values, expected.values, atol=1e-9)

    assert "needs a robot" in run("analyze", icub[0], "--observer", "static")
    assert run("analyze", "--help") == 0
    help_text = re.sub(r"-\s+", "-", capsys.readouterr().out)
    assert all(name in help_text for name in OBSERVERS)


def test_it_says_when_its_results_rest_on_a_faulty_sensor(data, tmp_path, capsys):
    log, profile = (data / "faulty-sensors" / name for name in ("7-gravity-removed.parquet", "robot.toml"))
    assert run("compare", log, "--robot", profile, "--observer", "cascade", "--out", tmp_path / "a.html") == 0
    for text in (capsys.readouterr().out, (tmp_path / "a.html").read_text()):
        assert "These results rest on a faulty sensor. accel.pelvis" in text
