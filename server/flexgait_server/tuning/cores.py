"""The sessions that run on a patient's tuning. A session's running controller is called its core."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flexgait_server.sessions.tables import UNFINISHED, SessionRow
from flexgait_server.steps.tables import StepRow
from flexgait_server.tuning.tables import CoreRow, ProposalRow, VersionRow
from flexgait_server.tuning.versions import line_of


def enrol(db: Session, session: SessionRow, version: VersionRow) -> None:
    """Have approved tunings sent to a session that starts on this version. The caller locked the patient."""
    controller = session.options.get("controller", "compensated")
    db.add(CoreRow(session_id=session.id, first_version=version.number, controller=controller))


def running_cores(db: Session, patient_id: int) -> list[CoreRow]:
    """A real robot comes before a simulated one, then the newest first. Changes go to the first."""
    query = (
        select(CoreRow)
        .join(SessionRow)
        .where(SessionRow.patient_id == patient_id, SessionRow.state.in_(UNFINISHED))
        .order_by(SessionRow.simulated, SessionRow.created_at.desc(), SessionRow.id.desc())
    )
    return list(db.scalars(query.execution_options(populate_existing=True)))


def first_step_after(db: Session, session_id: int, time_s: float) -> int | None:
    """The number of the first step that landed from then on, once one has."""
    later = select(func.min(StepRow.number)).filter_by(session_id=session_id)
    return db.scalar(later.where(StepRow.contact_time_s >= time_s))


def first_step_in_force(db: Session, core: CoreRow) -> int | None:
    """Since the core last took or undid a change. None until that step has landed."""
    changes = select(ProposalRow.applied_s, ProposalRow.reverted_s).filter_by(session_id=core.session_id)
    times = [time_s for change in db.execute(changes) for time_s in change if time_s is not None]
    return first_step_after(db, core.session_id, max(times)) if times else 1


def cores_of_line(db: Session, patient_id: int, line: int | None) -> list[CoreRow]:
    return [core for core in running_cores(db, patient_id) if line_of(db, core) == line]


def receiving_core(db: Session, patient_id: int, line: int | None) -> CoreRow | None:
    return next(iter(cores_of_line(db, patient_id, line)), None)
