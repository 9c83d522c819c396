"""Work that goes on in the background of the event loop."""

import asyncio
from collections.abc import Coroutine


class Tasks:
    """Holds each task until it is done, which the loop does not."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._tasks: set[asyncio.Task[None]] = set()

    def start(self, work: Coroutine[None, None, None]) -> None:
        """From any thread."""
        self._loop.call_soon_threadsafe(self._begin, work)

    def _begin(self, work: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def close(self, wait_s: float = 0.0) -> None:
        """Give them this long to end, and cancel the rest."""
        await asyncio.sleep(0)  # so that what has just been started begins
        if self._tasks:
            await asyncio.wait(self._tasks, timeout=wait_s)
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
