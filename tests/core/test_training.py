import pytest

from flexgait.errors import SettingError
from flexgait.simulation import Simulation
from flexgait.training import within_limits
from flexgait.tuning import complete_tuning


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gait": "hopping"}, "flat-foot"),
        ({"mode": "lazy"}, "passive or active"),
        ({"step_length": 0.35}, "gait.longest_step"),
        ({"step_length": float("nan")}, "finite"),
        ({"mode": "active", "assistance": 41}, "training.most_assistance"),
        ({"mode": "active", "assistance": {"middle": 5}}, "left or right"),
        ({"mode": "active", "assistance": "15"}, "finite number"),
        ({"patient_effort": "heroic"}, "strong"),
        ({"patient_effort": {"lefty": 5}}, "lefty"),
        ({"patient_effort": 500}, "-150 to 150"),
        ({"pace_profile": {}}, "active mode"),
    ],
)
def test_a_bad_choice_is_refused_with_its_cause(options, message):
    with pytest.raises(SettingError, match=message):
        Simulation(**options)


def test_lower_limits_cut_the_choices_that_are_rehearsed():
    tuning = complete_tuning({"rolling.longest_step": 0.3, "training.most_assistance": 10})
    chosen = {
        "gait": "foot-rolling",
        "step_length": 0.4,
        "mode": "active",
        "assistance": {"left": 30, "right": 5},
    }
    assert within_limits(chosen, tuning) == chosen | {
        "step_length": 0.3,
        "assistance": {"left": 10, "right": 5},
    }
