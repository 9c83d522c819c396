import numpy as np
import pytest
from numpy.testing import assert_allclose

from flexgait.logs import LogMapping, propose_mapping, read_log
from tests.support.logs import export_lines, saved

TIME = np.arange(200) / 100
SWING = np.sin(3 * TIME)[:, None] * [0.6, 0.3, 0.1]
MAPPING = LogMapping(columns={"q.knee": "a", "q.hip": "b", "q.ankle": "c"})
TURN = 2 * np.pi


def angles(folder, values):
    return saved(folder, export_lines("time,a,b,c", TIME, values))


@pytest.mark.parametrize(
    "radians",
    [
        SWING + TURN,
        SWING - [TURN, 0, 0],
        SWING - [0, 7 * TURN, 0],
        SWING % TURN,
        SWING % TURN + TURN,
        SWING + 2 * TURN * (TIME > 1)[:, None],
    ],
    ids=["all a turn off", "one", "many turns", "wrapped", "wrapped and off", "a jump"],
)
def test_radians_that_wrap_or_lie_whole_turns_off_are_not_taken_for_degrees(tmp_path, radians):
    (question,) = propose_mapping(path := angles(tmp_path, radians), mapping=MAPPING).questions
    table = read_log(path, mapping=MAPPING.merged(question.choices[0].mapping))
    assert_allclose(np.exp(1j * table.values[:, 1:]), np.exp(1j * SWING), atol=1e-7)


@pytest.mark.parametrize("radians", [SWING, 0.01 * SWING - [0.5, -0.3, 0]], ids=["walking", "standing"])
def test_degrees_are_known_by_their_size(tmp_path, radians):
    table = read_log(angles(tmp_path, np.degrees(radians)), mapping=MAPPING)
    assert_allclose(table.values[:, 1:], radians, atol=1e-9)
