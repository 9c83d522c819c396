import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flexgait.errors import SettingError
from flexgait.routine import Motion, MotionKind, parse_routine

CLEAN = "stand-up, forward 2, turn -90, left 0.3, shift right 0.7 5, rest 10, sit-down"


def test_each_motion_has_its_amounts_in_si_units():
    assert parse_routine(CLEAN) == (
        Motion(MotionKind.STAND_UP),
        Motion(MotionKind.FORWARD, 2),
        Motion(MotionKind.TURN, -math.pi / 2),
        Motion(MotionKind.LEFT, 0.3),
        Motion(MotionKind.SHIFT_RIGHT, 0.7, 5),
        Motion(MotionKind.REST, 0, 10),
        Motion(MotionKind.SIT_DOWN),
    )
    assert ", ".join(map(str, parse_routine(CLEAN))) == CLEAN


@pytest.mark.parametrize(
    "typed",
    [
        CLEAN.upper(),
        CLEAN.replace(", ", ","),
        CLEAN.replace(", ", "\r\n") + "\r\n",
        f"  {CLEAN.replace(' ', '  ')} , ",
        CLEAN.replace(" ", "\N{NO-BREAK SPACE}"),
        "Stand up, forward 2 m, turn \N{MINUS SIGN}90°, left .3m, shift right 0.70 5 s, rest +10s, sit down",
    ],
)
def test_a_routine_as_people_type_it_is_the_clean_one(typed):
    assert parse_routine(typed) == parse_routine(CLEAN)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("jump 2", "no motion 'jump 2'"),
        ("forward", 'like "forward 2"'),
        ("forward 1,5", "decimal point"),
        ("forward 20 cm", "miswritten"),
        ("forward nan", "miswritten"),
        ("forward 1 back 1", "miswritten"),
        ("forward -1", "within 0 to 1000 m"),
        ("shift left 70 5", "within 0.5 to 0.9"),
        ("shift up 0.7 5", "no motion"),
        ("sit-down, forward 1", '"forward 1" is impossible while seated'),
        ("sit-down, rest 1, sit-down", "seated already"),
        ("rest 1, stand-up", "standing already"),
        ("rest 1," * 201, "200 motions"),
        ("9" * 10**6, "10,000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_routine_is_refused_with_the_reason(text, reason):
    with pytest.raises(SettingError, match=reason):
        parse_routine(text)


@settings(max_examples=150, derandomize=True)
@given(st.lists(st.sampled_from([*CLEAN.split(), ",", "-", ".", "1e9", "٣", "\0"]) | st.text(max_size=3)))
def test_any_text_is_refused_or_read_as_motions_that_read_back(words):
    try:
        motions = parse_routine(" ".join(words))
    except SettingError:
        return
    assert parse_routine(", ".join(map(str, motions))) == motions
