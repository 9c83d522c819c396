"""Whether the kernels can load, which only other processes can tell: the server never loads them."""

import asyncio
import os
import subprocess
import sys
from typing import Annotated

from flexgait_server.api.deps import provided
from flexgait_server.kit.errors import Refusal
from flexgait_server.workers.task import in_worker

_IMPORTS = "import pinocchio, mujoco, numba, pyarrow.parquet, scipy.linalg, vqf"

load_faults: list[str] = []
"""In a worker: what `preload` could not load for sessions, in sentences that anyone may read."""


def _import_fault() -> str | None:
    program = f"try: {_IMPORTS}\nexcept Exception as error: print('A library cannot be imported:', error)"
    environment = {"MUJOCO_GL": "disable", **os.environ}
    command = [sys.executable, "-P", "-c", program]
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    crash = f"Importing its libraries ended with the status {done.returncode}." if done.returncode else None
    return done.stdout.strip() or crash


def _preload_fault() -> str | None:
    return next(iter(load_faults), None)


class CoreCheck:
    """They take up to a minute to compile. A missing library shows in a second, so that is tried too."""

    def __init__(self) -> None:
        self._loading: asyncio.Task[str | None] | None = None
        self._importing: asyncio.Task[str | None] | None = None

    def start_loading(self) -> asyncio.Task[str | None]:
        """Have the fork server load the kernels, if it has not begun."""
        self._loading = self._loading or asyncio.create_task(self._load())
        return self._loading

    @staticmethod
    async def _load() -> str | None:
        try:
            return await in_worker(_preload_fault)
        except (Refusal, OSError, EOFError):
            return "No worker process can be started. The server's log has the details."

    async def fault(self) -> str | None:
        """Why they cannot load. None if they have, or are compiling with all their libraries there."""
        if not (loading := self.start_loading()).done():
            self._importing = self._importing or asyncio.create_task(asyncio.to_thread(_import_fault))
            await asyncio.wait([loading, self._importing], return_when=asyncio.FIRST_COMPLETED)
        known = (task.result() for task in (self._importing, loading) if task and task.done())
        return next(filter(None, known), None)

    def close(self) -> None:
        if self._loading:
            self._loading.cancel()


CoreCheckDep = Annotated[CoreCheck, provided("core_check")]
