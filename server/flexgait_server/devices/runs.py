"""Which session a robot's stream belongs to."""

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from flexgait.device.protocol import Ended, Hello
from flexgait.errors import LogError
from flexgait_server.devices.robots import open_runs
from flexgait_server.hooks import services_of
from flexgait_server.store.tables.robots import RunRow
from flexgait_server.store.tables.sessions import UNFINISHED, SessionRow


def join(db: Session, robot_id: int, hello: Hello) -> int | None:
    """The run's own session, else the one that waits for this robot, else a new one with no patient.

    The robot never chooses a patient. None if the run's session has been erased.
    """
    sessions = services_of(db).sessions
    known = db.scalar(select(RunRow.session_id).filter_by(robot_id=robot_id, run=hello.run))
    if known or hello.stored:
        return known
    for other in open_runs(db, robot_id):
        claim = update(RunRow).filter_by(session_id=other.session_id, run=None).values(run=hello.run)
        if db.scalar(claim.returning(RunRow.session_id)):
            db.get_one(SessionRow, other.session_id).simulated = hello.simulated
            return other.session_id
        sessions.stop(other.session_id)  # the robot has started afresh
    session = SessionRow(source="device", simulated=hello.simulated, options={})
    sessions.start(db, session, {"robot_id": robot_id, "run": hello.run})
    return session.id


def ending(db: Session, session_id: int | None) -> Ended | None:
    """What to tell a robot whose session has no process. None if the session is to go on after a restart."""
    from flexgait.logs import Recording

    if session_id is None or (session := db.get(SessionRow, session_id)) is None:
        return Ended(count=0, detail="This run's session no longer exists.")
    if session.state in UNFINISHED:
        return None
    try:
        count = Recording(services_of(db).sessions.folder(session).recording).rows
    except LogError:
        count = 0
    return Ended(count=count, detail=session.message)
