import io
import re

import pytest

from flexgait.model import exoskeleton, load_robot
from flexgait_server.cli import main


def run(*arguments):
    with pytest.raises(SystemExit) as exited:
        main(["robot", *map(str, arguments)])
    return exited.value.code or 0


@pytest.mark.parametrize(
    ("urdf", "feet", "flexibilities"),
    [
        ("urdf/bolt.urdf", ["FL_FOOT", "FR_FOOT"], 2),
        ("urdf/romeo_small.urdf", ["l_sole", "r_sole"], 4),
        ("urdf/talos_reduced.urdf", ["left_sole_link", "right_sole_link"], 4),
        ("icub/robot.urdf", ["l_sole", "r_sole"], 4),
    ],
)
def test_the_draft_of_a_public_biped_loads_and_has_its_feet(data, tmp_path, urdf, feet, flexibilities):
    out = tmp_path / "robot.toml"
    assert run("init", data / urdf, "--out", out) == run("check", out) == 0
    robot = load_robot(out)
    assert [robot.links[name].body for name in feet] == [foot.body for foot in robot.feet]
    assert len(robot.flexibilities) == flexibilities
    assert out.read_text().count("MEASURE") > len(robot.imus) + 2


def test_a_profile_is_never_overwritten_and_a_urdf_without_legs_is_refused(tmp_path):
    profile = exoskeleton().save(tmp_path)
    before = profile.read_text()
    assert "exists" in run("init", tmp_path / "robot.urdf", "--out", profile)
    assert profile.read_text() == before
    (tmp_path / "box.urdf").write_text('<robot name="box"><link name="box"/></robot>')
    assert "no two limbs" in run("init", tmp_path / "box.urdf", "--out", tmp_path / "box.toml")
    assert not (tmp_path / "box.toml").exists()


def test_a_urdf_in_latin_1_is_drafted_and_one_with_xacro_in_it_is_refused(tmp_path, capsys):
    urdf, out = tmp_path / "mine.urdf", tmp_path / "mine.toml"
    text = (
        exoskeleton().urdf_text.replace("left_knee", "genou_côté").replace("?>", ' encoding="ISO-8859-1"?>')
    )
    urdf.write_text(text, encoding="latin-1")
    assert run("init", urdf, "--out", out) == run("check", out) == 0
    assert "145.0 kg" in (printed := capsys.readouterr().out) and "q.genou_côté" in printed
    urdf.write_text(text.replace("</robot>", "<xacro:arm/></robot>"), encoding="latin-1")
    assert "Run xacro first" in run("check", out)


def test_a_draft_of_talos_is_told_what_it_lacks_and_is_ready_once_that_is_filled_in(data, tmp_path, capsys):
    out = tmp_path / "robot.toml"
    assert run("init", data / "urdf/talos_reduced.urdf", "--out", out) == run("check", out) == 0
    printed = capsys.readouterr().out
    assert all(
        words in printed for words in ("Estimating: ready", "Simulating: not ready", "`locked`", "armature")
    )
    text = re.sub(r'(?m)^# (locked = \[|    ".*|\])$', r"\1", out.read_text())
    text = re.sub(
        r"(?m)^# MEASURE.*stiffness.*$", "stiffness = [5e3, 5e3, 5e3]\ndamping = [40, 40, 40]", text
    )
    out.write_text(text.replace("armature = 0.0", "armature = 0.8"))
    assert run("check", out) == 0
    assert "Controlling: ready.\nSimulating: ready." in capsys.readouterr().out


def test_a_name_that_the_terminal_cannot_show_is_escaped(tmp_path, monkeypatch):
    profile = exoskeleton().save(tmp_path)
    profile.write_text(re.sub("name = .*", 'name = "Zoë"', profile.read_text(), count=1), encoding="utf-8")
    monkeypatch.setattr("sys.stdout", terminal := io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True))
    assert run("check", profile) == 0 and terminal.buffer.getvalue().startswith(rb"Zo\xeb")
