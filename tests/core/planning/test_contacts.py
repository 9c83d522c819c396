import pytest

from flexgait.errors import FlexgaitError, GaitError
from flexgait.planning import load_contacts, plan_gait, walking_contacts

BOTH = "contacts = { left = [0, 0.11, 0], right = [0, -0.11, 0] }"
STAND = f"[[phase]]\nduration = 1\n{BOTH}\n"


def test_each_step_of_a_climb_is_one_stair(robot):
    sequence = walking_contacts(robot, 6, 0.4, 0.1)
    assert [tread.height for tread in sequence.treads] == pytest.approx([0.1, 0.2, 0.3, 0.4, 0.5, 0.6])
    assert sequence.phases[-1].contacts["left"] == pytest.approx((2.4, 0.11, 0.6))
    assert [robot.feet[swing.foot].name for swing in sequence.swings(robot)] == ["right", "left"] * 6


@pytest.mark.parametrize(
    ("arguments", "words"),
    [((0,), "number of steps"), ((2, float("nan")), "finite"), ((2, 0.25, 0.1), "shorter than the foot")],
)
def test_wrong_parameters_are_named(robot, arguments, words):
    with pytest.raises(FlexgaitError, match=words):
        walking_contacts(robot, *arguments)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("phase = [", "not valid TOML"),
        ("version = 2\n" + STAND, "version"),
        (STAND.replace("duration = 1", "duration = 0"), "duration"),
        (STAND + STAND.replace("[0, 0.11", "[0.1, 0.11"), "moved without being lifted"),
        (STAND.replace("left", "tail"), "neither a foot"),
        ("[[tread]]\nstart = 0.1\nheight = 0.1\n" + STAND, "not wholly on a tread"),
        ('hands = { hand = "pelvis" }\n' + STAND, "centroidal level only"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(robot, tmp_path, text, words):
    (tmp_path / "contacts.toml").write_text(text)
    with pytest.raises(GaitError, match=words):
        plan_gait(robot, load_contacts(tmp_path / "contacts.toml"))
