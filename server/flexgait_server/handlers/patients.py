"""Where archiving and erasure meet the rest of the server."""

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from sqlalchemy.orm import Session

from flexgait_server.clinic.erasure import remove_erased_files
from flexgait_server.errors import Conflict
from flexgait_server.hooks import lifetime, session_starting
from flexgait_server.jsonable import Json
from flexgait_server.services import Services
from flexgait_server.store.tables.sessions import SessionRow

logger = logging.getLogger(__name__)


@session_starting()
def refuse_archived(_: Session, session: SessionRow, inputs: Json) -> None:
    """A stored session may still be run again."""
    if session.patient and session.patient.archived and session.source != "session":
        raise Conflict(f"Patient {session.patient.code} is archived. Restore them to start a session.")


@session_starting()
def keep_treatment(_: Session, session: SessionRow, inputs: Json) -> None:
    """A session that is run again has its original's."""
    if session.patient and session.treatment is None:
        session.treatment = session.patient.treatment


@lifetime()
@asynccontextmanager
async def finish_erasures(services: Services) -> AsyncIterator[None]:
    try:
        await services.store.run(lambda db: remove_erased_files(db, services))
    except OSError as error:
        logger.error("The files of an erased patient could not be removed: %s", error)
    yield
