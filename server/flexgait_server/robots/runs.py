"""Which session a robot's stream belongs to."""

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from flexgait.device.protocol import Ended, Hello
from flexgait.errors import LogError
from flexgait.logs import Recording
from flexgait_server.api.deps import fetch
from flexgait_server.kit.errors import Conflict
from flexgait_server.robots.service import files_of, open_runs, require_idle
from flexgait_server.robots.tables import RobotRow, RunRow
from flexgait_server.runner.inputs import DeviceInputs
from flexgait_server.sessions.supervisor import Supervisor
from flexgait_server.sessions.tables import UNFINISHED, SessionRow


def reserve(db: Session, session: SessionRow, robot_id: int, run: str | None = None) -> RobotRow:
    """Give a starting session its robot. There is a `run` if the robot itself has opened the session."""
    robot = fetch(db, RobotRow, robot_id, "robot")
    db.execute(update(RobotRow).filter_by(id=robot.id).values(name=RobotRow.name))  # one start at a time
    if run is None:
        require_idle(db, robot.id)
    if robot.token_digest is None:
        raise Conflict("This robot has no token, so it cannot connect. An engineer issues one under Robots.")
    session.stored_robot = robot.name
    db.add(RunRow(session_id=session.id, robot_id=robot.id, run=run))
    return robot


def join(db: Session, sessions: Supervisor, robot_id: int, hello: Hello) -> int | None:
    """The run's own session, else the one that waits for this robot, else a new one with no patient.

    The robot never chooses a patient. None if the run's session has been erased.
    """
    known = db.scalar(select(RunRow.session_id).filter_by(robot_id=robot_id, run=hello.run))
    if known or hello.stored:
        return known
    for other in open_runs(db, robot_id):
        claim = update(RunRow).filter_by(session_id=other.session_id, run=None).values(run=hello.run)
        if db.scalar(claim.returning(RunRow.session_id)):
            db.get_one(SessionRow, other.session_id).simulated = hello.simulated
            return other.session_id
        sessions.stop(other.session_id)  # the robot has started afresh
    session = SessionRow(source="device", simulated=hello.simulated)
    sessions.start(
        db,
        session,
        lambda: DeviceInputs(session.id, files_of(reserve(db, session, robot_id, hello.run)), None),
    )
    return session.id


def ending(db: Session, sessions: Supervisor, session_id: int | None) -> Ended | None:
    """What to tell a robot whose session has no process. None if the session is to go on after a restart."""
    if session_id is None or (session := db.get(SessionRow, session_id)) is None:
        return Ended(count=0, detail="This run's session no longer exists.")
    if session.state in UNFINISHED:
        return None
    try:
        count = Recording(sessions.folder(session).recording).rows
    except LogError:
        count = 0
    return Ended(count=count, detail=session.message)
