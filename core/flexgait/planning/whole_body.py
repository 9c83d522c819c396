"""The joint angles that follow a centroidal plan, by the controller's own stack of tasks."""

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from flexgait.compiled.records import fill
from flexgait.control.tasks import pose_stack, solve_tasks, task_stack
from flexgait.errors import InfeasibleGait
from flexgait.gait.stature import measure_stature
from flexgait.model.robot import Robot
from flexgait.planning.centroidal import CentroidalPlan
from flexgait.table import Floats

_FIRST_ITERATIONS, _ITERATIONS = 30, 6
_OUT_OF_REACH = 0.05  # m


def follow_plan(robot: Robot, plan: CentroidalPlan, times: Floats, soles: Floats, pitches: Floats) -> Floats:
    """The root's position, then the angles, at each time. The pelvis's height sets the CoM's."""
    stack = task_stack(robot, measure_stature(robot))
    task, root, whole = stack.body[0], stack.bodies[0], stack.joints[0]
    coms = CubicHermiteSpline(plan.times, plan.com, plan.velocity)(times.clip(max=plan.times[-1]))
    poses: list[list[float]] = []
    fill(root, position=np.add(root.position, (*coms[0, :2], 0)))
    pose_stack(stack)
    for time, com, places, halves in zip(times, coms, soles, pitches / 2, strict=True):
        fill(task, com=com)
        for foot, place, half in zip(stack.feet, places, halves, strict=True):
            fill(foot, position=place, rotation=(np.cos(half), 0, np.sin(half), 0))
        for _ in range(_ITERATIONS if poses else _FIRST_ITERATIONS):
            task.height = root.position[2] + com[2] - whole.subtree_moment[2] / whole.subtree_mass
            solve_tasks(stack)
        ankles = [stack.bodies[foot.body].position for foot in robot.feet]
        offsets = np.array([np.linalg.norm(foot.sole) for foot in robot.feet])
        if not (np.linalg.norm(ankles - places, axis=1) - offsets < _OUT_OF_REACH).all():
            raise InfeasibleGait(["reach"], f"Reach: at {time:.1f} s the legs cannot put both feet in place.")
        poses.append([*root.position, *stack.angles])
    return np.array(poses)
