import pytest

from flexgait.logs import read_log
from flexgait.model import load_robot
from flexgait_server.cli import main


def run(*arguments):
    with pytest.raises(SystemExit) as end:
        main([str(each) for each in arguments])
    return end.value.code


def test_a_simulated_walk_can_be_analysed_from_its_files(tmp_path, capsys):
    assert run("simulate", "--out", tmp_path, "--steps", 2, "--patient-mass", 55, "--seed", 3) == 0
    assert "Simulated 2 steps" in capsys.readouterr().out
    assert load_robot(tmp_path / "robot.toml").mass == pytest.approx(135)
    log = read_log(tmp_path / "log.parquet")
    assert all(name in log for name in ("qref.left_knee", "mocap.pelvis.qw", "tau.right_knee"))
    files = (
        tmp_path / "log.parquet",
        "--robot",
        tmp_path / "robot.toml",
        "--out",
        tmp_path / "result.parquet",
    )
    assert run("analyze", *files, "--align") == 0
    assert len(read_log(tmp_path / "result.parquet")) == len(log)


def test_a_long_walk_is_logged_whole_and_scored_on_its_start(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("flexgait_server.cli.simulate._SCORED_S", 4.5)
    assert run("simulate", "--out", tmp_path, "--steps", 4) == 0
    printed, end_s = capsys.readouterr().out, read_log(tmp_path / "log.parquet")["time"][-1]
    assert f"4 steps in {end_s:.1f} s" in printed and "of the first 5 s" in printed and end_s > 6


def test_a_fall_keeps_the_log_and_is_a_failure(tmp_path):
    limp = ("--set", "joints.knee.k_motor=0", "--set", "joints.knee.ki_link=0")
    assert "fell at" in run("simulate", "--out", tmp_path, *limp)
    assert len(read_log(tmp_path / "log.parquet")) > 3000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--set", "observer.alpha=1,5"), "decimal point"),
        (("--set", "alpha=1"), "no tuning key"),
        (("--patient-mass", 200), "40 to 110 kg"),
        (("--controller", "stiff"), "compensated or rigid"),
        (("--patient-mass", 110, "--step-length", 0.3), "0 to 0.25 m, the longest step for a patient of"),
        (("--assist-as-needed",), "--assist-as-needed needs --mode active"),
        (("--mode", "active", "--resistance", 50), "training.most_resistance"),
    ],
)
def test_bad_input_gets_one_message(tmp_path, arguments, message):
    assert message in run("simulate", "--out", tmp_path, *arguments)
    assert not list(tmp_path.iterdir())


def test_the_help_that_is_really_given_is_logged(tmp_path):
    active = ("--mode", "active", "--patient-effort", 80, "--resistance", 10, "--assist-as-needed")
    assert not run("simulate", "--out", tmp_path, "--steps", 3, *active)
    log = read_log(tmp_path / "log.parquet")
    given = log.rows(log["effort.speed"] > 0)
    assert given["effort.resistance"] == pytest.approx(10, abs=0.1)
    assert given["effort.assistance"][-1] < given["effort.assistance"][0] - 2


def test_more_steps_than_the_api_allows_are_refused(tmp_path, capsys):
    assert run("simulate", "--out", tmp_path, "--steps", 100_001) == 2
    assert "100000" in capsys.readouterr().err


def test_a_staged_fault_is_told_and_logged_and_ends_in_a_safe_stop(tmp_path, capsys):
    assert run("simulate", "--out", tmp_path, "--fault", "force.left_back_in:missing@4") == 0
    printed, log = capsys.readouterr().out, read_log(tmp_path / "log.parquet")
    assert "From 4.12 s, force.left_back_in gives no numbers.\nThe robot closed its feet" in printed
    assert (log["mode"][-1], log["health.force.left_back_in"][-1]) == (8, 2)
    assert "no sensor 'imu.head'" in run("simulate", "--out", tmp_path, "--fault", "imu.head:zero")


def test_a_routine_is_logged_from_its_seat_and_one_that_is_impossible_is_refused(tmp_path, capsys):
    assert run("simulate", "--out", tmp_path, "--routine", "stand-up, left 0.1") == 0
    assert "Simulated 2 steps" in capsys.readouterr().out
    log = read_log(tmp_path / "log.parquet")
    assert (log["seated"][0], log["seated"][-1]) == (1, 0)
    assert log["mocap.left_foot.y"][-1] - log["mocap.left_foot.y"][0] == pytest.approx(0.1, abs=0.02)
    assert "while seated" in run("simulate", "--out", tmp_path, "--routine", "sit-down, forward 1")
    assert "takes the place" in run("simulate", "--out", tmp_path, "--routine", "rest 1", "--steps", 2)
