"""What became of each action that came with a key."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Annotated

from sqlalchemy import delete
from sqlalchemy.orm import Session
from starlette.types import Message

from flexgait_server.actions.tables import ActionRow
from flexgait_server.api.deps import provided
from flexgait_server.auth.credentials import digest
from flexgait_server.kit.errors import Conflict
from flexgait_server.store.base import now
from flexgait_server.store.database import AWAY, Store

Reply = list[Message]

_REPLY_KEPT_S, _MOST_REPLIES = 900.0, 1000
_KEY_KEPT = timedelta(days=7)


@dataclass
class _Attempt:
    """`request` is a digest of what was asked; None for an action that was cancelled before it came."""

    request: str | None
    reply: Reply | None = None
    over: asyncio.Event = field(default_factory=asyncio.Event)
    at_s: float = field(default_factory=time.monotonic)


def _claim(db: Session, name: str) -> bool:
    if db.get(ActionRow, name):
        return False
    db.execute(delete(ActionRow).where(ActionRow.created_at < now() - _KEY_KEPT))
    db.add(ActionRow(digest=name))
    return True


class Attempts:
    """It belongs to the event loop.

    A reply may hold a name or a token, so it stays in memory only. The database keeps the key, from before
    the action begins, so that not even a restart lets it happen twice.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._known: dict[str, _Attempt] = {}

    async def once(
        self, user_id: int, key: str, request: str, perform: Callable[[], Awaitable[Reply]]
    ) -> Reply:
        """The reply of the first attempt that was not refused. A refusal has changed nothing."""
        name = digest(f"{user_id} {key}")
        if earlier := await self._settled(name):
            if earlier.request is None:
                raise Conflict("This was cancelled, so it was not done.")
            if earlier.reply is None or earlier.request != request:
                raise Conflict("Your earlier try went through, as it was then. Look at it first.", done=True)
            return earlier.reply
        attempt = self._remember(name, _Attempt(request))
        try:
            attempt.reply = await self._first(name, perform)
        finally:
            attempt.over.set()
            if attempt.reply is None or _is_refusal(attempt.reply):
                del self._known[name]
        return attempt.reply

    async def cancel(self, user_id: int, key: str) -> bool:
        """Whether it was done. If not, it never will be."""
        name = digest(f"{user_id} {key}")
        if (earlier := await self._settled(name)) and earlier.request:
            return True
        self._remember(name, _Attempt(None)).over.set()
        return await self._store.run(lambda db: db.get(ActionRow, name) is not None)

    async def _first(self, name: str, perform: Callable[[], Awaitable[Reply]]) -> Reply:
        with suppress(*AWAY):  # a full disk must not keep a walk from being stopped
            if not await self._store.run(_claim, name):
                raise Conflict("Your earlier try reached the server. Look whether it was done.", done=True)
        reply = await perform()
        if _is_refusal(reply):
            with suppress(*AWAY):
                await self._store.run(lambda db: db.execute(delete(ActionRow).filter_by(digest=name)))
        return reply

    async def _settled(self, name: str) -> _Attempt | None:
        while (attempt := self._known.get(name)) and not attempt.over.is_set():
            await attempt.over.wait()
        return attempt

    def _remember(self, name: str, attempt: _Attempt) -> _Attempt:
        for oldest, each in list(self._known.items()):
            if len(self._known) < _MOST_REPLIES and attempt.at_s - each.at_s < _REPLY_KEPT_S:
                break
            if each.over.is_set():
                del self._known[oldest]
        self._known[name] = attempt
        return attempt


def _is_refusal(reply: Reply) -> bool:
    return bool(reply[0]["status"] >= 400)


AttemptsDep = Annotated[Attempts, provided("attempts")]
