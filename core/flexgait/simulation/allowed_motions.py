"""The routine that stands for every other motion that a tuning allows, each at its largest.

Both legs share their gains, so a motion to one side stands for its mirror image.
"""

import math
from collections.abc import Iterator, Mapping

from flexgait.control.agenda import largest_step
from flexgait.control.controller import Controller
from flexgait.model.patient import Patient
from flexgait.routine import LEAST_STEP, Motion, MotionKind
from flexgait.simulation.allowed_walks import MARGIN, SOFTER
from flexgait.simulation.brief_walk import BriefWalk, Options
from flexgait.simulation.simulation import worn_robot

_STEPPING = {
    MotionKind.BACK: "backward steps of {m:.2g} m",
    MotionKind.RIGHT: "sideways steps of {m:.2g} m",
    MotionKind.TURN: "a turn by {degrees:.0f} degrees at a time",
}
_STEPS = 2  # or pairs of steps
_ROUNDED_DOWN = 0.999  # a routine's text is rounded, and a hair too far would be cut into smaller steps
_HOLD_S = 1.0


def allowed_routines(patient: Patient, tuning: Mapping[str, float], options: Options) -> list[BriefWalk]:
    """From seat to seat, if the robot can sit. There is none if the robot may only walk forward."""
    controller = Controller(worn_robot(options.get("robot"), patient), tuning, routine="")
    motions = tuple(_standing_motions(controller))
    if controller.seat_height is not None:
        rising, sitting = Motion(MotionKind.STAND_UP), Motion(MotionKind.SIT_DOWN)
        motions = ((rising, "standing up"), *motions, (sitting, "sitting down"))
    robot = {name: value for name, value in options.items() if name == "robot"}
    return [BriefWalk("the other motions", robot, MARGIN, SOFTER, motions=motions)] if motions else []


def _standing_motions(controller: Controller) -> Iterator[tuple[Motion, str]]:
    """The controller says how large a step it takes, since it may keep below the tuning's."""
    if (share := controller.tuning["motions.largest_share"]) > 0.5:
        yield (
            Motion(MotionKind.SHIFT_LEFT, share, _HOLD_S),
            f"a shift of {100 * share:g} % of the load to one foot",
        )
    for kind, words in _STEPPING.items():
        if (step := float(largest_step(controller._state, kind))) >= LEAST_STEP:
            amount = _STEPS * _ROUNDED_DOWN * step
            yield Motion(kind, amount), words.format(m=step, degrees=math.degrees(step))
