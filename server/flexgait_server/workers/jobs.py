"""Background jobs: long work in a worker, with a record, progress and cancel."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from flexgait_server.api.deps import provided
from flexgait_server.kit.jsonable import plain
from flexgait_server.kit.tasks import Tasks
from flexgait_server.store.base import now
from flexgait_server.store.database import Store
from flexgait_server.store.transactions import after_commit
from flexgait_server.workers.link import Progress
from flexgait_server.workers.tables import JobRow
from flexgait_server.workers.task import describe, perform

AT_ONCE = 2
"""Of each kind, so that long plans never keep a short rehearsal waiting."""

INTERRUPTED = "The server stopped before this was done."


Taker = Callable[[Session, JobRow, Any], None]
"""Takes what a job returned, or None, in the transaction that stores its final state, whichever that is."""


@dataclass(frozen=True)
class _Ending:
    state: str
    value: Any = None
    message: str | None = None


class Jobs:
    """The jobs of one server. `submit`, `cancel` and `progress` may be called from any thread."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._loop = asyncio.get_running_loop()
        self._turns: defaultdict[str, asyncio.Semaphore] = defaultdict(lambda: asyncio.Semaphore(AT_ONCE))
        self._watchers = Tasks()
        self._working: dict[int, asyncio.Task[Any]] = {}
        self._takers: Mapping[str, Taker] = {}
        self._progress: dict[int, Progress] = {}

    def submit(self, db: Session, job: JobRow, function: Callable[..., object], *arguments: object) -> JobRow:
        """Add this job. Once the transaction commits, `function(report, *arguments)` runs in a worker.

        A dict that it returns becomes the job's `result`. The taker of its kind can store anything else.
        """
        db.add(job)
        db.flush()
        work = partial(perform, partial(self._note, job.id), function, *arguments)
        after_commit(db, partial(self._loop.call_soon_threadsafe, self._begin, job.id, job.kind, work))
        return job

    def progress(self, job_id: int) -> Progress | None:
        return self._progress.get(job_id)

    def cancel(self, job_id: int) -> None:
        def now_on_loop() -> None:
            if working := self._working.get(job_id):
                working.cancel()

        self._loop.call_soon_threadsafe(now_on_loop)

    async def open(self, takers: Mapping[str, Taker]) -> None:
        """Fail the jobs that an earlier run of the server left unfinished. `takers` are by kind of job."""
        self._takers = takers
        unfinished = select(JobRow.id).where(JobRow.state.in_(("queued", "running")))
        for job_id in await self._store.run(lambda db: db.scalars(unfinished).all()):
            await self._end(job_id, _Ending("failed", message=INTERRUPTED))

    async def close(self) -> None:
        """Kill what runs. The next start-up marks it as failed."""
        await self._watchers.close()
        for working in self._working.values():
            working.cancel()
        await asyncio.gather(*self._working.values(), return_exceptions=True)

    def _note(self, job_id: int, progress: Progress) -> None:
        self._progress[job_id] = progress

    def _begin(self, job_id: int, kind: str, work: Callable[[], Awaitable[object]]) -> None:
        self._working[job_id] = asyncio.create_task(self._work(job_id, kind, work))
        self._watchers.start(self._watch(job_id))

    async def _work(self, job_id: int, kind: str, work: Callable[[], Awaitable[object]]) -> _Ending:
        begin = update(JobRow).filter_by(id=job_id, state="queued").values(state="running")
        async with self._turns[kind]:
            await self._store.persist(lambda db: db.execute(begin))
            try:
                return _Ending("done", await work())
            except Exception as error:
                return _Ending("failed", message=describe(error))

    async def _watch(self, job_id: int) -> None:
        working = self._working[job_id]
        await asyncio.wait([working])
        await self._end(job_id, _Ending("cancelled") if working.cancelled() else working.result())
        del self._working[job_id]
        self._progress.pop(job_id, None)

    async def _end(self, job_id: int, ending: _Ending) -> None:
        def store(db: Session) -> None:
            if (job := db.get(JobRow, job_id)) is None:
                return
            job.state, job.message, job.ended_at = ending.state, ending.message, now()
            job.result = plain(ending.value) if isinstance(ending.value, dict) else None
            if take := self._takers.get(job.kind):
                take(db, job, ending.value)

        try:
            await self._store.persist(store)
        except Exception as error:
            failure: dict[Any, Any] = {"state": "failed", "message": describe(error), "ended_at": now()}
            await self._store.persist(lambda db: db.query(JobRow).filter_by(id=job_id).update(failure))


JobsDep = Annotated[Jobs, provided("jobs")]
