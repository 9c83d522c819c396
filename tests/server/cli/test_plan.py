import subprocess
import sys

import pytest

from flexgait.model import load_robot
from flexgait_server.cli import main


def run(*arguments):
    with pytest.raises(SystemExit) as end:
        main([str(each) for each in arguments])
    return end.value.code


def test_a_planned_gait_is_walked_by_the_patient_it_was_planned_for(tmp_path, capsys):
    assert run("plan", "--out", tmp_path / "gait.json", "--steps", 2, "--patient-mass", 80) == 0
    assert run("simulate", "--out", tmp_path, "--gait", tmp_path / "gait.json") == 0
    assert "Simulated 2 steps" in capsys.readouterr().out
    assert load_robot(tmp_path / "robot.toml").mass == pytest.approx(160)


def test_without_the_extra_it_says_how_to_install_it(tmp_path):
    program = "import sys; sys.modules['casadi'] = None; from flexgait_server.cli import main; main()"
    command = [sys.executable, "-c", program, "plan", "--out", tmp_path / "gait.json"]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ended.returncode == 1
    assert "pip install 'flexgait[planning]'" in ended.stderr
    assert "Traceback" not in ended.stderr
