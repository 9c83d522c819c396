"""Audit who looks at a patient's data, by whichever route.

A page asks many times a second, so one entry stands for all that a user reads of one thing in a quarter of
an hour. Routes that give clinical text or a file also record each call themselves.
"""

import logging
import time
from collections.abc import Callable, Iterable, Mapping

from sqlalchemy.orm import Session

from flexgait_server import audit
from flexgait_server.schemas import id_in
from flexgait_server.security.rates import RateLimit
from flexgait_server.store.database import AWAY, Store
from flexgait_server.store.tables.gaits import GaitRow
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.store.tables.sessions import SessionRow
from flexgait_server.store.tables.tuning import ProposalRow

_log = logging.getLogger(__name__)

_AGAIN_AFTER_S = 900.0
_TABLES: dict[str, type[PatientRow | SessionRow | GaitRow | ProposalRow]] = {
    "patient_id": PatientRow,
    "session_id": SessionRow,
    "gait_id": GaitRow,
    "proposal_id": ProposalRow,
}


class Viewings:
    def __init__(self, store: Store, clock: Callable[[], float] = time.monotonic) -> None:
        self._store, self._turns = store, RateLimit(1 / _AGAIN_AFTER_S, 1, clock)

    def note_path(self, user: audit.Actor, parameters: Mapping[str, str]) -> None:
        """Of the patient, session, gait or proposal that a route's path names."""
        for name in _TABLES.keys() & parameters.keys():
            if row_id := id_in(parameters[name]):
                self._note_row(user, name, row_id)

    def note_sessions(self, user: audit.Actor, sessions: Iterable[SessionRow]) -> None:
        """Of the patients whose sessions are listed."""
        patient_ids = sorted({session.patient_id for session in sessions if session.patient_id})

        def write(db: Session) -> bool:
            only = patient_ids[0] if len(patient_ids) == 1 else None
            audit.record(db, user, "session.list", patient_id=only, patient_ids=patient_ids)
            return True

        if patient_ids:
            self._once(user, f"the sessions of patients {patient_ids}", write)

    def _note_row(self, user: audit.Actor, name: str, row_id: int) -> None:
        def write(db: Session) -> bool:
            row = db.get(_TABLES[name], row_id)
            if isinstance(row, SessionRow):
                audit.record(db, user, "session.view", patient_id=row.patient_id, session_id=row.id)
            elif isinstance(row, PatientRow):
                audit.record(db, user, "patient.view", patient_id=row.id)
            elif isinstance(row, GaitRow | ProposalRow):
                audit.record(db, user, "patient.view", patient_id=row.patient_id, **{name: row.id})
            return row is not None

        self._once(user, f"{name.removesuffix('_id')} {row_id}", write)

    def _once(self, user: audit.Actor, what: str, write: Callable[[Session], bool]) -> None:
        """`write` tells whether there was anything to record. If nothing is stored, the next call tries."""
        key = (user.id, what)
        if self._turns.take(key):
            return
        is_stored = False
        try:
            is_stored = self._store.call(write)
        except AWAY:  # a full disk must not blank the bedside's screen
            _log.warning("The audit log could not record that user %s viewed %s.", user.id, what)
        finally:
            if not is_stored:
                self._turns.give_back(key)
