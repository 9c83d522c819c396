"""The routes that mend a session, and tell what was mended."""

from functools import partial

from fastapi import APIRouter
from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from flexgait_server.api.deps import Db
from flexgait_server.api.schemas import view_of
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Clinician, Principal
from flexgait_server.mending import service
from flexgait_server.mending.schemas import LeavingOut, MendingsView, MendingView, Move, Reasoned
from flexgait_server.mending.tables import MendingRow
from flexgait_server.patients.deps import RecheckPatient
from flexgait_server.patients.schemas import patient_label
from flexgait_server.sessions.deps import SessionById
from flexgait_server.sessions.family import family_of
from flexgait_server.sessions.hub import Hub, HubDep
from flexgait_server.sessions.schemas import SessionView, session_view
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.store.transactions import after_commit
from flexgait_server.tuning.tables import ProposalRow

router = APIRouter(prefix="/api/sessions/{session_id}", tags=["sessions"])


def _view(row: MendingRow, user: Principal) -> MendingView:
    before, after = (each and patient_label(each, user) for each in (row.from_patient, row.to_patient))
    return view_of(MendingView, row, author=row.author.name, from_patient=before, to_patient=after)


def _tell_viewers(db: Session, hub: Hub, family: list[SessionRow]) -> None:
    for session in family:
        after_commit(db, partial(hub.changed, session.id))


@router.get("/mendings")
def get_mendings(user: Clinician, session: SessionById, db: Db) -> MendingsView:
    """Each time that it was left out, put back or moved; and what to know before doing so."""
    original, *_ = family = family_of(db, session)
    rows = db.scalars(select(MendingRow).filter_by(session_id=original.id).order_by(MendingRow.id)).all()
    harm = service.harm_in(db, family)
    if rows or harm:
        audit.record(db, user, "mendings.read", **session.ids)
    applied = exists().where(ProposalRow.session_id == original.id, ProposalRow.state == "applied")
    return MendingsView(
        session_ids=[each.id for each in family],
        harm=harm,
        tuning_changed=bool(db.scalar(select(applied))),
        history=[_view(row, user) for row in rows],
    )


@router.post("/leave-out")
def leave_session_out(
    user: Clinician, session: SessionById, body: LeavingOut, db: Db, hub: HubDep
) -> SessionView:
    """It stays stored and listed, but counts in no visit and no progress. It must have ended."""
    _tell_viewers(db, hub, service.leave_out(db, user, session, body))
    return session_view(session, user)


@router.post("/put-back")
def put_session_back(
    user: Clinician, session: SessionById, body: Reasoned, db: Db, hub: HubDep
) -> SessionView:
    """A session that was left out counts again."""
    _tell_viewers(db, hub, service.put_back(db, user, session, body.reason))
    return session_view(session, user)


@router.post("/move")
def move_session(
    user: Clinician, session: SessionById, body: Move, db: Db, hub: HubDep, recheck: RecheckPatient
) -> SessionView:
    """Give a session that has ended, with its record, re-runs and corrected logs, to the right patient.

    It takes that patient's `treatment`, and keeps the `measurements` and the tuning that the robot ran with.
    Moving it back undoes all of it.
    """
    _tell_viewers(db, hub, service.move(db, user, session, body))
    if session.source == "device":  # it may change which robot each of them last walked in
        for patient_id in filter(None, (body.from_patient_id, body.patient_id)):
            recheck(db, patient_id)
    return session_view(session, user)
