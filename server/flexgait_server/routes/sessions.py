"""Starting, listing, pushing and stopping sessions."""

from typing import Annotated, Literal

from fastapi import APIRouter, Response
from pydantic import Field
from sqlalchemy import select

from flexgait.errors import SettingError
from flexgait_server import audit
from flexgait_server.access import SignedIn
from flexgait_server.actions.expiry import CommandDeadline
from flexgait_server.deps import App, Db, SessionById, SessionScreen, fetch
from flexgait_server.errors import Conflict
from flexgait_server.jsonable import Json
from flexgait_server.live.wire import EventView
from flexgait_server.paging import page_of
from flexgait_server.schemas import Id, Input, Limit, Line, Offset
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.store.tables.sessions import UNFINISHED, EventRow, SessionRow
from flexgait_server.training import CHOICES, SimulatorOptions
from flexgait_server.views import SessionState, SessionView, session_view

router = APIRouter(prefix="/api/sessions", tags=["sessions"])

Newtons = Annotated[float, Field(ge=-2000, le=2000)]


class FromSimulator(Input):
    """A simulated patient walks in real time."""

    source: Literal["simulator"]
    patient_id: Id
    options: SimulatorOptions = SimulatorOptions()
    gait_id: Id | None = Field(default=None, description="An approved gait, in place of a built-in one.")


class FromSession(Input):
    """A stored session's sensors run through the core again, in real time."""

    source: Literal["session"]
    session_id: Id


class FromDevice(Input):
    """The session waits for a stored robot to connect, and records what it streams."""

    source: Literal["device"]
    robot_id: Id
    patient_id: Id


class Push(Input):
    force_n: tuple[Newtons, Newtons, Newtons] = Field(description="Forward, left and up.")
    duration_s: float = Field(0.1, ge=0.001, le=5)


def _rerun(stored: SessionRow) -> SessionRow:
    if stored.state in UNFINISHED:
        raise Conflict(f"Session {stored.id} is still running. Stop it first.")
    if stored.end_s is None:
        raise Conflict(f"Session {stored.id} has no samples.")
    return SessionRow(
        source_session_id=stored.id,
        patient=stored.patient,
        measurements=stored.measurements,
        treatment=stored.treatment,
        clinical_files=stored.clinical_files,
        stored_robot=stored.stored_robot,
        simulated=stored.simulated,
    )


@router.post("", status_code=201)
def start_session(
    user: SignedIn,
    body: Annotated[FromSimulator | FromSession | FromDevice, Field(discriminator="source")],
    db: Db,
    services: App,
) -> SessionView:
    inputs: Json = {}
    if isinstance(body, FromSimulator):
        patient = fetch(db, PatientRow, body.patient_id, "patient")
        options = body.options.model_dump(mode="json")
        if body.gait_id:
            if chosen := body.options.model_dump(include={*CHOICES, "steps"}, exclude_defaults=True):
                raise SettingError(
                    f"A planned gait is walked passively, as planned. Leave out: {', '.join(chosen)}."
                )
            options["gait_id"] = body.gait_id
        session = SessionRow(
            patient=patient, measurements=patient.measurements, options=options, simulated=True
        )
    elif isinstance(body, FromDevice):
        patient = fetch(db, PatientRow, body.patient_id, "patient")
        session = SessionRow(patient=patient, measurements=patient.measurements, options={})
        inputs = {"robot_id": body.robot_id}
    else:
        stored = fetch(db, SessionRow, body.session_id, "session")
        session, inputs = _rerun(stored), {"recording": services.sessions.folder(stored).recording}
    session.source, session.user_id = body.source, user.id
    services.sessions.start(db, session, inputs)
    return session_view(session, user, services.sessions.status(session.id))


@router.get("")
def list_sessions(
    user: SignedIn,
    db: Db,
    services: App,
    response: Response,
    patient_id: Id | None = None,
    state: SessionState | None = None,
    limit: Limit = 100,
    offset: Offset = 0,
) -> list[SessionView]:
    """Newest first. The header X-Total-Count says how many there are in all."""
    filters = {name: value for name, value in (("patient_id", patient_id), ("state", state)) if value}
    newest_first = (SessionRow.created_at.desc(), SessionRow.id.desc())
    query = select(SessionRow).filter_by(**filters).order_by(*newest_first)
    rows = page_of(db, response, query, limit, offset)
    services.viewings.note_sessions(user, rows)
    return [session_view(row, user, services.sessions.status(row.id)) for row in rows]


@router.get("/{session_id}")
def get_session(user: SignedIn, session: SessionById, db: Db, services: App) -> SessionView:
    status = services.sessions.status(session.id)
    if status is None and session.state in UNFINISHED:  # it has just ended
        db.refresh(session)
    return session_view(session, user, status)


@router.post("/{session_id}/stop")
def stop_session(user: SignedIn, session: SessionById, db: Db, services: App) -> SessionView:
    """A simulated patient finishes the step and stands first. This is no emergency stop."""
    services.sessions.stop(session.id)
    return get_session(user, session, db, services)


@router.post("/{session_id}/push", status_code=204)
def push(
    user: SignedIn, session: SessionById, body: Push, deadline_s: CommandDeadline, db: Db, services: App
) -> None:
    """Push the simulated robot's pelvis."""
    if session.source != "simulator":
        raise Conflict("Only the simulator can be pushed.")
    services.sessions.command(session.id, "push", deadline_s, **body.model_dump())
    audit.record(db, user, "session.push", patient_id=session.patient_id, session_id=session.id)


@router.get("/{session_id}/robot")
def get_skeleton(_: SignedIn, session: SessionById, screen: SessionScreen, services: App) -> Json:
    """The bodies, flexibilities, IMUs and feet, from which to draw the robot."""
    if skeleton := services.sessions.skeleton(session):
        return screen.skeleton(skeleton)
    feed = services.sessions.feed(session.id)
    raise Conflict("This session has no robot yet." if feed else "This session has no robot.")


@router.get("/{session_id}/events")
def list_events(
    _: SignedIn,
    session: SessionById,
    screen: SessionScreen,
    db: Db,
    kind: Line | None = None,
    after_id: Offset = 0,
) -> list[EventView]:
    query = (
        select(EventRow).filter_by(session_id=session.id).where(EventRow.id > after_id).order_by(EventRow.id)
    )
    return [EventView.of(row, screen) for row in db.scalars(query.filter_by(kind=kind) if kind else query)]
