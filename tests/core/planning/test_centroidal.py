from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from flexgait.errors import InfeasibleGait
from flexgait.model import Robot
from flexgait.planning import (
    check_centroidal,
    learn_reachability,
    load_contacts,
    plan_centroidal,
    walking_contacts,
)

TALOS = Path(__file__).parents[3] / "examples" / "talos"


def failures(robot, plan):
    return [finding.constraint for finding in check_centroidal(robot, plan) if not finding.met]


@pytest.mark.parametrize("control", ["wrench", "forces"])
def test_a_plan_goes_from_rest_to_rest_and_passes_its_check(robot, reachability, control):
    plan = plan_centroidal(robot, walking_contacts(robot, 2), reachability, control=control)
    assert plan.com[-1] - plan.com[0] == pytest.approx([0.25, 0, 0])
    assert not plan.velocity[[0, -1]].any()
    assert failures(robot, plan) == []


def test_the_check_finds_wrenches_that_are_wrong(robot, reachability):
    plan = plan_centroidal(robot, walking_contacts(robot, 1), reachability)
    rolled = replace(plan, wrenches=np.add(plan.wrenches, [0, 0, 0, 200, 0, 0]))
    assert failures(robot, rolled) == ["dynamics", "contact forces"]


def test_a_cycle_with_free_durations_ends_as_it_began(robot, reachability):
    sequence = walking_contacts(robot, cyclic=True)
    plan = plan_centroidal(robot, sequence, reachability, free_durations=True)
    assert plan.com[-1] - plan.com[0] == pytest.approx([0.5, 0, 0], abs=1e-6)
    assert plan.velocity[-1] == pytest.approx(plan.velocity[0], abs=1e-6)
    assert abs(plan.times[-1] - sequence.starts[-1]) > 0.01
    assert failures(robot, plan) == []


def test_a_long_step_stays_within_reach_only_with_the_learned_term(robot, reachability):
    sequence = walking_contacts(robot, 2, 0.35)
    assert failures(robot, plan_centroidal(robot, sequence, None)) == ["reach"]
    assert failures(robot, plan_centroidal(robot, sequence, reachability)) == []


def test_a_slippery_floor_is_named(robot):
    with pytest.raises(InfeasibleGait, match="Contact forces"):
        plan_centroidal(robot, walking_contacts(robot, 2, 0.3), None, friction=0.002)


def test_talos_climbs_a_15_cm_stair_and_leans_on_the_rail(data):
    talos = Robot.from_text(
        (TALOS / "robot.toml").read_text(), (data / "urdf/talos_reduced.urdf").read_text()
    )
    sequence = load_contacts(TALOS / "stairs.toml")
    sequence = sequence.model_copy(update={"phases": sequence.phases[:7]})  # the first stair
    plan = plan_centroidal(talos, sequence, learn_reachability(talos, sequence.hands))
    assert plan.com[-1, 2] - plan.com[0, 2] == pytest.approx(0.15)
    assert failures(talos, plan) == []
    wrench = plan.wrenches[plan.phases == 2][6]  # in mid-swing, on the left foot, whose middle is at 0.085
    assert wrench[3] / wrench[2] < 0.06  # the rail, on the right, takes a part
