"""Which of a patient's versions count in a robot.

Gains suit one kind of robot, so a patient's versions fall into *lines*, each with its own current version.
The line None is shared by the built-in exoskeleton and the robots like it. Any other robot has a line of its
own, which is known by its id, and begins with its default tuning, within the patient's limits.
"""

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait.training import GAITS
from flexgait.tuning import SCHEMA
from flexgait_server.patients.service import lock_patient
from flexgait_server.robots import examination
from flexgait_server.robots.tables import RobotRow
from flexgait_server.runner.inputs import Values
from flexgait_server.tuning import versions
from flexgait_server.tuning.cores import receiving_core
from flexgait_server.tuning.standing import Standing
from flexgait_server.tuning.tables import OPEN, ProposalRow, VersionRow

_LIMITS = (
    *("gait.step_length", "gait.longest_step", "rolling.step_length", "rolling.longest_step"),
    *("motions.back_step", "motions.side_step", "motions.turn_step", "motions.largest_share"),
    *("training.most_assistance", "training.most_resistance", "training.fastest_pace"),
)


def _versions(db: Session, patient_id: int, line: int | None) -> list[VersionRow]:
    query = select(VersionRow).filter_by(patient_id=patient_id, line=line)
    return list(db.scalars(query.order_by(VersionRow.number)))


def current_for(db: Session, patient_id: int, robot: RobotRow | None) -> VersionRow:
    """The version that a new session in this robot starts from.

    A robot that cannot be simulated has no default, and is given no gains of the version that this returns.
    """
    shared = versions.current_version(db, patient_id)
    if robot is None or robot.built_in:
        return shared
    if _due(db, shared, robot):
        lock_patient(db, patient_id)
        if version := _due(db, shared, robot):
            version.number = versions.next_number(db, patient_id)
            db.add(version)
            db.flush()
    return versions.newest(db, patient_id, robot.id) or shared


def defaults_of_line(db: Session, version: VersionRow) -> Values:
    """Its robot's, within the patient's limits.

    With no such robot, or one that has none any more, they are the values that the line began on.
    """
    robot = db.get(RobotRow, version.line) if version.line else None
    if robot and not examination.obstacle(robot):
        return _default_for(versions.current_version(db, version.patient_id), robot)
    return _versions(db, version.patient_id, version.line)[0].values


def _default_for(shared: VersionRow, robot: RobotRow) -> Values:
    """What was lowered for this patient may be a clinical limit, and so holds in every robot."""
    default, theirs = examination.default_of(robot), shared.values
    lowered = (key for key in _LIMITS if theirs[key] < SCHEMA[key].default)
    values = {**default, **{key: min(default[key], theirs[key]) for key in lowered}}
    for group in GAITS.values():
        usual, longest = f"{group}.step_length", f"{group}.longest_step"
        values[usual] = min(values[usual], values[longest])
    return values


def _due(db: Session, shared: VersionRow, robot: RobotRow) -> VersionRow | None:
    """The version that the robot's line lacks: its first, or the robot's new default."""
    if examination.obstacle(robot):
        return None
    patient_id, default = shared.patient_id, _default_for(shared, robot)

    def version(values: Values, reason: str, parent: int | None = None) -> VersionRow:
        where = {"patient_id": patient_id, "line": robot.id, "robot": robot.name}
        return VersionRow(**where, parent=parent, reason=reason, tuning=values)

    if own := _versions(db, patient_id, robot.id):
        is_untuned = own[0].parent is None and not any(each.author_id for each in own)
        if not is_untuned or own[-1].values == default or _is_in_use(db, patient_id, robot.id):
            return None
        is_barred = Standing(db, patient_id, robot.id).suspension(default)
        return None if is_barred else version(default, "The robot's new default tuning", own[-1].number)
    is_tuned = any(each.author_id for each in _versions(db, patient_id, None))
    if examination.is_like_built_in(robot):
        if is_tuned or not examination.is_tuned(robot) or _is_in_use(db, patient_id, None):
            return None
    elif is_tuned and Standing(db, patient_id).has_passed_in(shared.values, robot.id):
        reason = f"The values of version {shared.number}, which had passed a rehearsal on this robot."
        return version(shared.values, reason, shared.number)
    return version(default, "The robot's default tuning")


def _is_in_use(db: Session, patient_id: int, line: int | None) -> bool:
    """A session runs on the line, or a proposal is based on it."""
    proposed = select(ProposalRow.id).filter_by(patient_id=patient_id, line=line)
    is_proposed = db.scalar(proposed.where(ProposalRow.state.in_(OPEN)))
    return bool(is_proposed or receiving_core(db, patient_id, line))
