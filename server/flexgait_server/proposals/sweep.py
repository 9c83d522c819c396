"""No proposal stays open across a restart, or past its time. Requested rehearsals begin here too."""

import asyncio
import logging

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from flexgait_server.patients.service import lock_patient
from flexgait_server.proposals.checks import Checks
from flexgait_server.proposals.service import RESTARTED
from flexgait_server.proposals.transitions import Transitions
from flexgait_server.store.base import now
from flexgait_server.store.database import Store
from flexgait_server.tuning.tables import OPEN, ProposalRow

logger = logging.getLogger(__name__)

_SWEEP_S = 1.0


def _locked_patients(db: Session, *where: ColumnElement[bool]) -> list[int]:
    theirs = select(ProposalRow.patient_id).where(ProposalRow.state.in_(OPEN), *where)
    patients = sorted(set(db.scalars(theirs)))
    for patient_id in patients:
        lock_patient(db, patient_id)
    return patients


def lapse_all(db: Session, transitions: Transitions) -> None:
    """At start-up."""
    for patient_id in _locked_patients(db):
        transitions.lapse(db, patient_id, RESTARTED)


async def sweep(store: Store, transitions: Transitions, checks: Checks) -> None:
    """For as long as the server runs."""

    def lapse_overdue(db: Session) -> None:
        for patient_id in _locked_patients(db, ProposalRow.expires_at <= now()):
            transitions.lapse_overdue(db, patient_id)

    while True:
        await asyncio.sleep(_SWEEP_S)
        try:
            await store.persist(lapse_overdue)
            await store.persist(checks.start_requested)
        except Exception:
            logger.exception("Overdue proposals could not be expired, or a rehearsal not begun.")
