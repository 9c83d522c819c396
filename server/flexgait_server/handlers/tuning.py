"""Where tuning meets sessions, jobs and the passing of time."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from flexgait_server.hooks import job_ended, lifetime, session_event, session_starting
from flexgait_server.jsonable import Json
from flexgait_server.runner.journal import ENDED, Event
from flexgait_server.services import Services
from flexgait_server.store.base import now
from flexgait_server.store.tables.jobs import JobRow
from flexgait_server.store.tables.sessions import SessionRow
from flexgait_server.store.tables.tuning import OPEN, CheckRow, CoreRow, ProposalRow
from flexgait_server.tuning import checks, cores, proposals, readback, versions
from flexgait_server.workers.jobs import INTERRUPTED

logger = logging.getLogger(__name__)

_SWEEP_S = 1.0
_RESTARTED = "The server was restarted before it took effect."


@session_starting("simulator")
def start_on_current_version(db: Session, session: SessionRow, inputs: Json) -> None:
    inputs["options"]["tuning"], inputs["options"]["version"] = cores.enrol(db, session)
    if inputs.get("real_time", True):  # a walk at full speed only makes up the demo's past
        inputs["rehearse"] = checks.owed_by(db, session)


@session_starting("session")
def give_past_tunings(db: Session, session: SessionRow, inputs: Json) -> None:
    inputs["tunings"] = versions.values_by_number(db, session.patient_id) if session.patient_id else {}


@session_event("tuning_status", "tuning_applied", "tuning_reverted", "tuning_refused", "controller", ENDED)
def hear_core(db: Session, session: SessionRow, event: Event) -> None:
    core, patient_id, data = db.get(CoreRow, session.id), session.patient_id, event.data
    if core is None or patient_id is None:
        return
    versions.lock(db, patient_id)
    match event.kind:
        case "tuning_status":
            readback.note_status(db, core, patient_id, data)
        case "tuning_applied":
            readback.note_applied(db, core, patient_id, data["version"], event.time_s)
        case "tuning_reverted":
            core.version = data["good_version"]
            readback.note_reversal(db, core, patient_id, data["good_version"], data["reason"], event.time_s)
        case "tuning_refused":
            proposals.lapse(db, patient_id, data["detail"], ProposalRow.version == data["version"])
        case "controller":
            core.controller = data["controller"]
        case _:
            readback.note_end(db, core, patient_id, event.time_s, data.get("core_heard", False))
    proposals.announce(db, patient_id)


@job_ended(proposals.REHEARSAL)
def take_verdict(db: Session, job: JobRow, verdict: Json) -> None:
    job.result = None  # the proposal keeps it
    if (proposal := db.scalar(select(ProposalRow).filter_by(job_id=job.id))) is None:
        return
    proposals.hold(db, proposal)
    if proposal.state != "checking":
        return
    if job.state == "done":
        proposals.judge(db, proposal, verdict)
    elif job.state == "cancelled":
        proposals.move(db, proposal, "expired", "Its rehearsal was cancelled.")
    elif job.message == INTERRUPTED:
        proposals.move(db, proposal, "expired", _RESTARTED)
    else:
        proposals.move(db, proposal, "refused", f"It could not be rehearsed. {job.message}")


@session_event("tuning_rehearsed", ENDED)
def hear_first_rehearsal(db: Session, session: SessionRow, event: Event) -> None:
    if check := db.scalar(select(CheckRow).filter_by(session_id=session.id, state="checking")):
        versions.lock(db, check.patient_id)
        if event.kind == ENDED:
            db.delete(check)
        else:
            checks.conclude(db, check, event.data)


@job_ended(checks.RECHECK)
def take_recheck(db: Session, job: JobRow, verdict: Json) -> None:
    """One that gave no verdict leaves the version unproven, for its next session to rehearse."""
    job.result = None
    if check := db.scalar(select(CheckRow).filter_by(job_id=job.id)):
        versions.lock(db, check.patient_id)
        if job.state == "done":
            checks.conclude(db, check, verdict)
        else:
            db.delete(check)


def _locked_patients(db: Session, where: ColumnElement[bool]) -> list[int]:
    patients = sorted(
        set(db.scalars(select(ProposalRow.patient_id).where(ProposalRow.state.in_(OPEN), where)))
    )
    for patient_id in patients:
        versions.lock(db, patient_id)
    return patients


def _lapse_all(db: Session) -> None:
    for patient_id in _locked_patients(db, ProposalRow.created_at.is_not(None)):
        proposals.lapse(db, patient_id, _RESTARTED)


def _lapse_overdue(db: Session) -> None:
    for patient_id in _locked_patients(db, ProposalRow.expires_at <= now()):
        proposals.lapse_overdue(db, patient_id)


async def _sweep(services: Services) -> None:
    while True:
        await asyncio.sleep(_SWEEP_S)
        try:
            await services.store.persist(_lapse_overdue)
            await services.store.persist(checks.start_requested)
        except Exception:
            logger.exception("Overdue proposals could not be expired, or a rehearsal not begun.")


@lifetime()
@asynccontextmanager
async def expire_proposals(services: Services) -> AsyncIterator[None]:
    """No proposal stays open across a restart, or past its time. Requested rehearsals begin here too."""
    await services.store.run(_lapse_all)
    sweeping = asyncio.create_task(_sweep(services))
    try:
        yield
    finally:
        sweeping.cancel()
