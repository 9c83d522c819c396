"""Leaving a session out, and moving it. Its re-runs and corrected logs go with it."""

from sqlalchemy import or_, select, update
from sqlalchemy.orm import Session

from flexgait_server.api.deps import fetch
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Principal
from flexgait_server.kit.errors import Conflict, Refusal
from flexgait_server.kit.jsonable import Json
from flexgait_server.mending.schemas import Action, LeavingOut, Move
from flexgait_server.mending.tables import FormerTreatmentRow, MendingRow
from flexgait_server.patients.tables import PatientRow
from flexgait_server.record.observations import observations_of
from flexgait_server.sessions.family import hold_family
from flexgait_server.sessions.tables import UNFINISHED, SessionRow
from flexgait_server.steps.service import metrics_of
from flexgait_server.tuning.tables import CoreRow, ProposalRow
from flexgait_server.tuning.versions import values_of_session
from flexgait_server.vitals.tables import VitalsRow
from flexgait_server.workers.tables import JobRow


def harm_in(db: Session, family: list[SessionRow]) -> list[str]:
    """A sentence for a fall, and one for each adverse event. A corrected log repeats its original's."""
    fell = any(session.outcome == "fall" or metrics_of(db, session.id).fell for session in family)
    observed = observations_of(db, [each.id for each in family])
    events = [event for row in observed.values() for event in row.adverse_events]
    adverse = dict.fromkeys(f"Adverse event, {event['severity']}: {event['text']}" for event in events)
    return ["The robot fell."] * fell + list(adverse)


def _hold(db: Session, session: SessionRow, other_patient_id: int | None = None) -> list[SessionRow]:
    family = hold_family(db, session, other_patient_id)
    if session.source == "session" and session is not family[0]:
        raise Conflict(f"This is a re-run. Mend session {family[0].id}, and its re-runs follow.")
    if running := [each.id for each in family if each.state in UNFINISHED]:
        raise Conflict(f"Session {running[0]} is still running. End it first.")
    return family


def _enter(
    db: Session,
    user: Principal,
    action: Action,
    family: list[SessionRow],
    reason: str,
    **patients: int | None,
) -> None:
    """The audit log can never be erased, so it gets the mending's id and not its reason."""
    mending = MendingRow(session_id=family[0].id, author_id=user.id, action=action, reason=reason, **patients)
    db.add(mending)
    db.flush()
    for session in family:
        for patient_id in filter(None, patients.values()) if patients else [session.patient_id]:
            ids: Json = {"patient_id": patient_id, "session_id": session.id, "mending_id": mending.id}
            audit.record(db, user, f"session.{action}", **ids, **patients)


def leave_out(db: Session, user: Principal, session: SessionRow, body: LeavingOut) -> list[SessionRow]:
    family = _hold(db, session)
    if session.left_out:
        raise Conflict("This session has been left out already.")
    if not body.despite_harm and (harm := harm_in(db, family)):
        raise Conflict(
            "This session has a fall or an adverse event. Confirm that it is to be left out.", harm=harm
        )
    for each in family:
        each.left_out = True
    _enter(db, user, "leave_out", family, body.reason)
    return family


def put_back(db: Session, user: Principal, session: SessionRow, reason: str) -> list[SessionRow]:
    family = _hold(db, session)
    if not session.left_out:
        raise Conflict("This session is not left out.")
    for each in family:
        each.left_out = False
    _enter(db, user, "put_back", family, reason)
    return family


def _tunings_that_ran(db: Session, session: SessionRow) -> Json:
    """The session keeps their values, so that its review and re-runs outlast the first patient's erasure."""
    if (core := db.get(CoreRow, session.id)) is None:
        return {}
    sent = db.scalars(select(ProposalRow.version).filter_by(session_id=session.id))
    ran = {core.first_version, core.version, core.good_version, *sent}
    return {str(number): values for number, values in values_of_session(db, session).items() if number in ran}


def _swap_treatment(db: Session, family: list[SessionRow], patient: PatientRow | None) -> None:
    """Leave theirs with their present patient. They get the next one's, or what they once had with them."""
    original, ids = family[0], [session.id for session in family]
    readings = db.scalars(select(VitalsRow).where(VitalsRow.session_id.in_(ids))).all()
    if original.patient_id:
        limits = {str(reading.id): reading.limits for reading in readings if reading.limits}
        db.add(FormerTreatmentRow(**original.ids, treatment=original.treatment, reading_limits=limits))
    treatment, limits = patient.treatment if patient else None, {}
    earlier = select(FormerTreatmentRow).filter_by(session_id=original.id)
    if patient and (former := db.scalar(earlier.filter_by(patient_id=patient.id))):
        treatment, limits = former.treatment, former.reading_limits
        db.delete(former)
    for session in family:
        session.treatment = treatment
    for reading in readings:
        reading.limits = limits.get(str(reading.id))


def move(db: Session, user: Principal, session: SessionRow, body: Move) -> list[SessionRow]:
    """Back with its first patient, a session is as it was before any move."""
    original, *_ = family = _hold(db, session, body.patient_id)
    if original.patient_id != body.from_patient_id:
        raise Conflict("Someone has moved this session meanwhile. Look at it again.")
    if body.patient_id == original.patient_id:
        raise Refusal("The session is there already. Choose another patient.")
    first_id = original.tuning_patient_id
    if body.patient_id is None and first_id is not None:  # no erasure would ever reach it
        raise Refusal("A session that began with a patient must keep one. Move it to the right one.")
    patient = fetch(db, PatientRow, body.patient_id, "patient") if body.patient_id else None
    changes: Json = {"moved": False, "moved_from_id": None, "moved_tunings": None}
    if body.patient_id != first_id:
        tunings = original.moved_tunings if original.moved else _tunings_that_ran(db, original)
        changes = {"moved": True, "moved_from_id": first_id, "moved_tunings": tunings}
    _swap_treatment(db, family, patient)
    for each in family:
        each.patient = patient
        for name, value in changes.items():
            setattr(each, name, value)
    jobs = update(JobRow).where(JobRow.about_session.in_([each.id for each in family]))
    db.execute(jobs.values(patient_id=body.patient_id))
    _enter(
        db,
        user,
        "move",
        family,
        body.reason,
        from_patient_id=body.from_patient_id,
        to_patient_id=body.patient_id,
    )
    return family


def forget_moves(db: Session, patient_id: int) -> None:
    """Before a patient is erased: the reasons that may speak of them, in sessions that are now another's."""
    theirs = or_(MendingRow.from_patient_id == patient_id, MendingRow.to_patient_id == patient_id)
    db.execute(update(MendingRow).where(theirs).values(reason=None))
