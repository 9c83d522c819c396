"""The columns of a log that show the patient's part in the walk."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records
from flexgait.control.active.effort import Effort, is_known
from flexgait.control.active.guide import LegGuide
from flexgait.control.active.state import CLOSES, NOMINAL, OPENS, Pace
from flexgait.gait.reference import Reference
from flexgait.table import Floats

COLUMNS = {
    "active": "assistance.active",
    "wanted": "pace.wanted",
    "granted": "pace.granted",
    "slowest": "pace.slowest",
    "fastest": "pace.fastest",
    "override": "pace.override",
    "patient": "effort.patient",
    "robot": "effort.robot",
    "assistance": "effort.assistance",
    "speed": "effort.speed",
}
_SLOWEST_PATH = 0.05  # rad/s: a torque along a path needs the path to go somewhere


class ExerciseLayout:
    active: int
    wanted: int
    granted: int
    slowest: int
    fastest: int
    override: int
    patient: int
    robot: int
    assistance: int
    speed: int


@inline
def write_exercise(
    pace: Pace,
    guides: Records[LegGuide],
    effort: Effort,
    reference: Reference,
    at: ExerciseLayout,
    row: Floats,
) -> None:
    """What does not apply at this instant is NaN."""
    heard = 1.0 if pace.listening else math.nan
    banded = 1.0 if pace.stage != NOMINAL else math.nan
    row[at.active] = 1.0 if pace.active else 0.0
    row[at.wanted], row[at.granted] = heard * pace.wanted, pace.granted if pace.active else math.nan
    row[at.slowest], row[at.fastest] = banded * pace.slowest, banded * pace.fastest
    row[at.override] = heard if pace.overridden else 0.0 * heard

    guide = guides[reference.swing_foot]
    known = 1.0 if is_known(effort) and OPENS <= reference.phase < CLOSES else math.nan
    speed = max(effort.speed, _SLOWEST_PATH)
    row[at.patient], row[at.robot] = known * effort.patient_power / speed, known * effort.robot_power / speed
    row[at.assistance] = known * guide.pushing if pace.active else math.nan
    row[at.speed] = known * guide.speed * pace.granted
