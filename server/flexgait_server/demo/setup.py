"""The demo's two users, and a fictional patient who is already walking."""

import asyncio
import logging
from pathlib import Path

from sqlalchemy import select

from flexgait.errors import FlexgaitError
from flexgait_server.auth import credentials
from flexgait_server.auth.roles import Role
from flexgait_server.demo import cases, history
from flexgait_server.kit.errors import StoreError
from flexgait_server.kit.tasks import Tasks
from flexgait_server.sessions.supervisor import Supervisor
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.simulator.service import start_walk
from flexgait_server.store.database import Store

_STEPS = 2500  # a walk records 1 MB a second, so a demo that is left running must end by itself
_MARK = "this-is-a-demo"
_LOOK_EVERY_S = 0.25
_HEAD_START_S = 3.0  # for the browser to open the live walk

logger = logging.getLogger(__name__)


def mark_as_demo(data: Path) -> None:
    """Refuse a directory of real data, to which the demo's links would let anyone in."""
    if data.exists() and any(data.iterdir()) and not (data / _MARK).exists():
        raise StoreError(f"{data} holds something other than a demo. Give an empty directory.")
    data.mkdir(mode=0o700, parents=True, exist_ok=True)
    (data / _MARK).touch()


def start(store: Store, sessions: Supervisor, chores: Tasks) -> dict[Role, str]:
    """Start the walk, and return for each role the path of a one-time link to it."""
    with store.transaction() as db:
        patient = history.demo_patient(db, cases.LIVE_PATIENT)
        patient.archived = False
        page = f"/sessions/{start_walk(db, sessions, patient, {'steps': _STEPS}).id}"
        roles = (Role.PHYSIOTHERAPIST, Role.ENGINEER)
        links = {role: credentials.issue_link(db, history.demo_user(db, role), page) for role in roles}
        history.add_demo_patients(db)
    chores.start(_make_past(store, sessions))
    return links


async def _finishes(store: Store, sessions: Supervisor, session_id: int) -> bool:
    while sessions.status(session_id):
        await asyncio.sleep(_LOOK_EVERY_S)
    state = select(SessionRow.state).filter_by(id=session_id)
    return await store.persist(lambda db: db.scalar(state)) != "interrupted"


async def _make_past(store: Store, sessions: Supervisor) -> None:
    """One session at a time, once the live walk is under way."""
    starting = select(SessionRow.id).filter_by(state="starting")
    try:
        while await store.persist(lambda db: db.scalar(starting)):
            await asyncio.sleep(_LOOK_EVERY_S)
        await asyncio.sleep(_HEAD_START_S)
        for past in cases.HISTORY:
            session_id = await store.run(history.start_past_session, sessions, past)
            if session_id and not await _finishes(store, sessions, session_id):
                return
    except FlexgaitError as error:
        logger.warning("The demo's past sessions were not all made: %s", error)
