"""Who watches which session."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Protocol

from pydantic import BaseModel

from flexgait_server.api.deps import provided
from flexgait_server.kit.errors import TooMany

MAX_VIEWERS = 200


class Watcher(Protocol):
    def tell(self, message: BaseModel) -> None: ...

    def session_changed(self) -> None: ...


class Hub:
    """The viewers of running and of finished sessions."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._watchers: defaultdict[int, set[Watcher]] = defaultdict(set)

    @contextmanager
    def watching(self, session_id: int, watcher: Watcher) -> Iterator[None]:
        if sum(map(len, self._watchers.values())) >= MAX_VIEWERS:
            raise TooMany(f"This server takes {MAX_VIEWERS} viewers at once.")
        self._watchers[session_id].add(watcher)
        try:
            yield
        finally:
            self._watchers[session_id].discard(watcher)
            if not self._watchers[session_id]:
                del self._watchers[session_id]

    def _each(self, session_id: int, action: Callable[[Watcher], None]) -> None:
        def act() -> None:
            for watcher in tuple(self._watchers.get(session_id, ())):
                action(watcher)

        self._loop.call_soon_threadsafe(act)

    def publish(self, session_id: int, message: BaseModel) -> None:
        """Send a JSON message with a `type` to the session's viewers, from any thread. It is never dropped.

        Engineers get it too, so it must hold no patient's name and no clinical note. An event is screened.
        """
        self._each(session_id, lambda watcher: watcher.tell(message))

    def changed(self, session_id: int) -> None:
        """Tell the viewers that the session's row or status has changed, from any thread."""
        self._each(session_id, lambda watcher: watcher.session_changed())


HubDep = Annotated[Hub, provided("hub")]
