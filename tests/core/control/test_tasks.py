import numpy as np
import pinocchio as pin
import pytest

from flexgait.compiled.records import fill
from flexgait.control.tasks import pose_stack, solve_tasks, task_stack
from flexgait.gait.stature import measure_stature
from flexgait.model import exoskeleton

ROBOT = exoskeleton()
SOLES = np.array([[0.1, 0.12, 0.0], [-0.08, -0.1, 0.04]])


def solved(height):
    stack = task_stack(ROBOT, measure_stature(ROBOT))
    fill(stack.body[0], com=(0.03, 0.05, 0), height=height)
    fill(stack.feet[0], position=SOLES[0])
    fill(stack.feet[1], position=SOLES[1], rotation=(np.cos(0.05), 0, np.sin(0.05), 0), lift=0.001)
    pose_stack(stack)
    for _ in range(30):
        solve_tasks(stack)
    return stack


def by_pinocchio(stack, angles):
    model, root = ROBOT.pinocchio, stack.bodies[0]
    data = model.createData()
    com = pin.centerOfMass(model, data, np.concatenate([root.position, np.roll(root.rotation, -1), angles]))
    poses = [data.oMi[foot.body + 1] for foot in ROBOT.feet]
    soles = np.array([pose.act(foot.sole) for pose, foot in zip(poses, ROBOT.feet, strict=True)])
    return com, soles, pin.log3(poses[1].rotation)


def test_every_task_is_met_when_all_can_be():
    stack = solved(0.94)
    com, soles, turn = by_pinocchio(stack, stack.angles)
    assert (*com[:2], stack.bodies[0].position[2], *turn) == pytest.approx((0.03, 0.05, 0.94, 0, 0.1, 0))
    assert soles == pytest.approx(SOLES)
    lifted = by_pinocchio(stack, stack.angles + stack.offsets)[1]
    assert (lifted[1] - lifted[0]) - (soles[1] - soles[0]) == pytest.approx([0, 0, 0.001], abs=1e-5)


def test_height_gives_way_to_feet_balance_and_joint_limits():
    stack = solved(1.2)
    com, soles, _ = by_pinocchio(stack, stack.angles)
    assert soles == pytest.approx(SOLES)
    assert com[:2] == pytest.approx((0.03, 0.05))
    assert all(
        body.lower < angle < body.upper for body, angle in zip(ROBOT.bodies[1:], stack.angles, strict=True)
    )
    assert stack.bodies[0].position[2] < 1.0
