"""A course: the steps of one motion, from feet together to feet together."""

from flexgait.compiled.jit import inline
from flexgait.gait.footsteps import QUEUE, cut_short, plan_step, replan
from flexgait.gait.generator import GaitState, settings_of, style_of
from flexgait.routine import MotionKind


@inline
def begin_course(gait: GaitState, kind: int, amount: float, steps: int, delay: float) -> None:
    """Shift the weight in `delay`, and go `amount` m or rad, but no further than to step `steps` in all.

    The robot must stand. A side step or a turn opens with the foot of its own side.
    """
    walk, stand = gait.walk[0], gait.steps[0]
    rightward = kind == MotionKind.RIGHT or (kind == MotionKind.TURN and amount < 0.0)
    leftward = kind == MotionKind.LEFT or (kind == MotionKind.TURN and not rightward)
    walk.kind, walk.leading_foot = kind, 1 - walk.right_foot if leftward else walk.right_foot
    walk.steps_wanted, walk.start_time, walk.cut_short = steps, walk.time + delay, False
    stand.left = abs(amount)
    for index in range(1, QUEUE):
        plan_step(walk, settings_of(gait), style_of(gait), gait.steps[index - 1], gait.steps[index])


@inline
def stop_walking(gait: GaitState) -> None:
    """Close the feet with the first step that can still be changed. A script stops at its next touchdown."""
    gait.script.playhead[0].stopping = True
    gait.walk[0].steps_wanted = 0
    replan(gait.walk[0], settings_of(gait), style_of(gait), gait.steps)


@inline
def stop_at_once(gait: GaitState) -> None:
    """Up to a step sooner than `stop_walking`, at the price of a small jolt to the balance."""
    stop_walking(gait)
    cut_short(gait.walk[0], settings_of(gait), style_of(gait), gait.steps)
