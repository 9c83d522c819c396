"""The columns of a log that show the patient's part in the walk."""

import math

from flexgait.compiled.jit import inline
from flexgait.control.active.effort import is_known
from flexgait.control.active.exercise import Exercise
from flexgait.control.active.state import CLOSES, NOMINAL, OPENS
from flexgait.gait.reference import Reference
from flexgait.table import axes

EXERCISE_COLUMNS = (
    "assistance.active",
    *axes("pace", ("wanted", "granted", "slowest", "fastest", "override")),
    *axes("effort", ("patient", "robot", "assistance", "resistance", "speed")),
)
_SLOWEST_PATH = 0.05  # rad/s: a torque along a path needs the path to go somewhere


@inline
def exercise_signals(exercise: Exercise, reference: Reference) -> tuple[float, ...]:
    """In the order of EXERCISE_COLUMNS. What does not apply at this instant is NaN."""
    pace, effort, guide = exercise.pace[0], exercise.effort[0], exercise.guides[reference.swing_foot]
    active = 1.0 if pace.active else 0.0
    heard = 1.0 if pace.listening else math.nan
    banded = 1.0 if pace.stage != NOMINAL else math.nan
    wanted, granted = heard * pace.wanted, pace.granted if pace.active else math.nan
    slowest, fastest, override = banded * pace.slowest, banded * pace.fastest, heard * pace.overridden

    known = 1.0 if is_known(effort) and OPENS <= reference.phase < CLOSES else math.nan
    path_speed = max(effort.speed, _SLOWEST_PATH)
    patient, robot = known * effort.patient_power / path_speed, known * effort.robot_power / path_speed
    given = known if pace.active else math.nan
    assistance, resistance = given * guide.helping, given * guide.resisting
    speed = known * guide.speed * pace.granted
    return active, wanted, granted, slowest, fastest, override, patient, robot, assistance, resistance, speed
