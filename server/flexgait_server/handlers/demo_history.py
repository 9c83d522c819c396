"""Give the demo's patients a past, one session at a time, once the live walk is under way."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait.errors import FlexgaitError
from flexgait_server.clinic.demo_history import HISTORY, add_demo_patients, start_past_session
from flexgait_server.hooks import after_commit, demo_started, lifetime
from flexgait_server.services import Services
from flexgait_server.store.tables.sessions import SessionRow

logger = logging.getLogger(__name__)

_BEGIN = "begin the demo's history"
_LOOK_EVERY_S = 0.25
_HEAD_START_S = 3.0  # for the browser to open the live walk


async def _finishes(services: Services, session_id: int) -> bool:
    while services.sessions.status(session_id):
        await asyncio.sleep(_LOOK_EVERY_S)
    state = select(SessionRow.state).filter_by(id=session_id)
    return await services.store.persist(lambda db: db.scalar(state)) != "interrupted"


async def _seed(services: Services, is_demo: asyncio.Event) -> None:
    await is_demo.wait()
    starting = select(SessionRow.id).filter_by(state="starting")
    try:
        while await services.store.persist(lambda db: db.scalar(starting)):
            await asyncio.sleep(_LOOK_EVERY_S)
        await asyncio.sleep(_HEAD_START_S)
        for past in HISTORY:
            session_id = await services.store.run(partial(start_past_session, past=past))
            if session_id and not await _finishes(services, session_id):
                return
    except FlexgaitError as error:
        logger.warning("The demo's past sessions were not all made: %s", error)


@lifetime()
@asynccontextmanager
async def wait_for_a_demo(services: Services) -> AsyncIterator[None]:
    is_demo = asyncio.Event()
    services.store.info[_BEGIN] = partial(asyncio.get_running_loop().call_soon_threadsafe, is_demo.set)
    seeding = asyncio.create_task(_seed(services, is_demo))
    try:
        yield
    finally:
        seeding.cancel()


@demo_started()
def begin(db: Session) -> None:
    add_demo_patients(db)
    after_commit(db, db.info[_BEGIN])
