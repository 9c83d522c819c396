"""Audit who looks at a patient's data, by whichever route.

A page asks many times a second, so one entry stands for all that a user reads of one thing in a quarter of
an hour. Routes that give clinical text or a file also record each call themselves.
"""

import logging
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any

from sqlalchemy import select
from sqlalchemy.orm import InstrumentedAttribute, Session

from flexgait_server.api.deps import id_in, provided
from flexgait_server.audit import service as audit
from flexgait_server.auth.rates import RateLimit
from flexgait_server.store.database import AWAY, Store

_log = logging.getLogger(__name__)

_AGAIN_AFTER_S = 900.0


class Viewings:
    """`patient_of` gives, for each parameter of a path, the column that says whose that row is."""

    def __init__(
        self,
        store: Store,
        patient_of: Mapping[str, InstrumentedAttribute[Any]],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._store, self._patient_of = store, patient_of
        self._turns = RateLimit(1 / _AGAIN_AFTER_S, 1, clock)

    def note_path(self, user: audit.Actor, parameters: Mapping[str, str]) -> None:
        """Of the patient, session, gait or proposal that a route's path names."""
        for name in self._patient_of.keys() & parameters.keys():
            if row_id := id_in(parameters[name]):
                self._note_row(user, name, row_id)

    def note_sessions(self, user: audit.Actor, owners: Iterable[int | None]) -> None:
        """Of the patients whose sessions are listed."""
        patient_ids = sorted(set(filter(None, owners)))

        def write(db: Session) -> bool:
            only = patient_ids[0] if len(patient_ids) == 1 else None
            audit.record(db, user, "session.list", patient_id=only, patient_ids=patient_ids)
            return True

        if patient_ids:
            self._once(user, f"the sessions of patients {patient_ids}", write)

    def _note_row(self, user: audit.Actor, name: str, row_id: int) -> None:
        def write(db: Session) -> bool:
            if row := db.execute(select(self._patient_of[name]).filter_by(id=row_id)).first():
                action = "session.view" if name == "session_id" else "patient.view"
                audit.record(db, user, action, **{"patient_id": row[0], name: row_id})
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


ViewingsDep = Annotated[Viewings, provided("viewings")]
