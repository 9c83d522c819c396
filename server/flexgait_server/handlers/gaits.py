"""Where planned gaits meet jobs and sessions."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server import audit
from flexgait_server.errors import NotFound
from flexgait_server.gaits import decisions
from flexgait_server.hooks import job_ended, session_starting
from flexgait_server.jsonable import Json, plain
from flexgait_server.store.tables.gaits import GaitRow
from flexgait_server.store.tables.jobs import JobRow
from flexgait_server.store.tables.sessions import SessionRow


@job_ended(decisions.PLANNING)
def take_plan(db: Session, job: JobRow, plan: Json) -> None:
    job.result = None  # the gait keeps it
    gait = db.scalar(select(GaitRow).filter_by(job_id=job.id, state="checking").with_for_update(of=GaitRow))
    if gait is None:
        return
    if job.state == "done":
        gait.file, gait.preview = plan["file"], plain(plan["preview"])
        gait.message = " ".join(plan["reasons"]) or None
    else:
        gait.message = job.message or "Its planning was cancelled."
    gait.state = "refused" if gait.message else "pending"
    audit.record(db, None, f"gait.{gait.state}", patient_id=gait.patient_id, gait_id=gait.id)


@session_starting("simulator")
def give_gait(db: Session, session: SessionRow, inputs: Json) -> None:
    if (gait_id := inputs["options"].pop("gait_id", None)) is None:
        return
    gait = db.get(GaitRow, gait_id)
    if gait is None or gait.patient_id != session.patient_id:
        raise NotFound(f"This patient has no gait {gait_id}.")
    decisions.require(db, gait, "approved")
    inputs["gait_file"] = gait.file
