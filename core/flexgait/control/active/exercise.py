"""Active training as one state, and the places where it joins the tick."""

from typing import NamedTuple

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.vectors import level, mix, write_all
from flexgait.control.active.effort import Effort, Link, link_records
from flexgait.control.active.guide import LegGuide, path_hold
from flexgait.control.active.planner import Planner, planner_state
from flexgait.control.active.state import CopBox, Pace
from flexgait.control.gains import TrainingGains
from flexgait.control.tasks import TaskStack, guide_leg, solve_tasks
from flexgait.gait.fit import fit_cop_box
from flexgait.gait.reference import NO_FOOT, Reference
from flexgait.gait.stature import Stature
from flexgait.model.robot import Robot
from flexgait.training import Training


class Exercise(NamedTuple):
    """The patient's effort is measured in a passive walk too."""

    pace: Records[Pace]
    box: Records[CopBox]
    planner: Planner
    guides: Records[LegGuide]
    links: Records[Link]
    effort: Records[Effort]


def exercise_state(robot: Robot, stature: Stature, training: Training) -> Exercise:
    pace = records(Pace, replans=training.balance == "planner", strength=stature.size.torque)
    fill(pace[0], wanted=1, smooth=1, granted=1, rolls=training.gait == "foot-rolling")
    length, width = fit_cop_box(stature.build, training.gait)
    box = records(CopBox, ahead=stature.cop_ahead, half_width=width * stature.sole_half_width)
    fill(box[0], half_length=length * (stature.toe - stature.heel) / 2)
    return Exercise(pace, box, planner_state(), records(LegGuide, 2), link_records(robot), records(Effort))


@inline
def begin_exercise(pace: Pace, active: bool, path: TaskStack, stack: TaskStack) -> None:
    """As a course begins. The path's stack has not followed the motions that were not active."""
    if active and not pace.active:
        for index, body in enumerate(stack.bodies):
            path.bodies[index], path.joints[index] = body, stack.joints[index]  # type: ignore[index]
        write_all(path.angles, 0, stack.angles)
    pace.active, pace.granted = active, 1.0


@kernel
def lay_path(path: TaskStack, stack: TaskStack, gains: TrainingGains, nominal: Reference) -> None:
    """Solve the stack's tasks with the CoM drawn towards the gait's own, and put that swing leg on top."""
    task, hold = path.body[0], path_hold(gains, nominal.phase)
    path.body[0] = stack.body[0]  # type: ignore[index]
    for index, foot in enumerate(stack.feet):
        path.feet[index] = foot  # type: ignore[index]
    task.guided_foot, task.com = NO_FOOT, mix(task.com, nominal.com, hold)
    task.com_velocity = hold * nominal.omega * level(nominal.dcm - nominal.com)
    solve_tasks(path)
    guide_leg(stack, path, nominal.swing_foot)
