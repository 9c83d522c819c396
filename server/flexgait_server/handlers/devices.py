"""What a robot's session is given when it starts, and when it goes on after a restart of the server."""

from sqlalchemy import update
from sqlalchemy.orm import Session

from flexgait_server.deps import fetch
from flexgait_server.devices.robots import files_of, open_runs
from flexgait_server.errors import Conflict
from flexgait_server.hooks import session_resuming, session_starting
from flexgait_server.jsonable import Json
from flexgait_server.store.tables.robots import RobotRow, RunRow
from flexgait_server.store.tables.sessions import SessionRow
from flexgait_server.store.tables.tuning import CoreRow
from flexgait_server.tuning import checks, cores, versions


def _inputs(session: SessionRow, robot: RobotRow, tuning: versions.Values | None, version: int) -> Json:
    known = {"session_id": session.id, "measurements": session.measurements}
    return files_of(robot) | known | {"tuning": tuning, "tuning_version": version}


@session_starting("device")
def reserve_robot(db: Session, session: SessionRow, inputs: Json) -> None:
    """Inputs: `robot_id`, and `run` if the robot itself has opened the session."""
    robot, run = fetch(db, RobotRow, inputs["robot_id"], "robot"), inputs.get("run")
    db.execute(update(RobotRow).filter_by(id=robot.id).values(name=RobotRow.name))  # one start at a time
    if run is None and (busy := open_runs(db, robot.id)):
        raise Conflict(f"This robot is in session {busy[0].session_id}. Stop that first.")
    if robot.token_digest is None:
        raise Conflict("This robot has no token, so it cannot connect. An engineer issues one under Robots.")
    session.stored_robot = robot.name
    db.add(RunRow(session_id=session.id, robot_id=robot.id, run=run))
    tuning, version = cores.enrol(db, session) if session.patient_id else (None, 0)
    inputs |= _inputs(session, robot, tuning, version) | {"rehearse": checks.owed_by(db, session, robot)}


@session_resuming("device")
def resume_run(db: Session, session: SessionRow) -> Json | None:
    """A session that no robot has joined is closed: by now someone else may be wearing it."""
    run, core = db.get(RunRow, session.id), db.get(CoreRow, session.id)
    if run is None or run.run is None:
        return None
    robot = db.get_one(RobotRow, run.robot_id)
    if core is None or session.patient_id is None:
        return _inputs(session, robot, None, 0)
    first = versions.find_version(db, session.patient_id, core.first_version)
    return _inputs(session, robot, versions.todays_values(first.tuning), first.number)
