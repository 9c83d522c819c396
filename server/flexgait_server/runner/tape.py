"""The recorder of a live session, which outlasts a full disk."""

import time
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from flexgait.errors import LogError
from flexgait.logs import Recorder, Recording
from flexgait.table import Table
from flexgait_server.runner import events
from flexgait_server.runner.run import Run

_KEPT_BATCHES = 600  # half a minute
_RETRY_S = 2.0


def _resume(folder: Path, recent: list[Table]) -> Recorder:
    """Reopen the recording and write what it lacks of the recent batches, to the disk or not at all."""
    recorder = Recorder.resume(folder)
    try:
        end_s = Recording(folder).end_s if recorder.durable_rows else float("-inf")
        for table in recent:
            recorder.append(table.rows(table["time"] > end_s))
        recorder.flush()
    except LogError:
        recorder.close(finish=False)
        raise
    return recorder


class Tape:
    """Records the batches.

    If writing fails it says so, and tries again on another thread while the session goes on.
    """

    def __init__(self, run: Run, recorder: Recorder) -> None:
        self._run = run
        self._recorder: Recorder | None = recorder
        self._persists = run.source.live and not run.source.remote
        self._recent: deque[Table] = deque(maxlen=_KEPT_BATCHES if self._persists else 0)
        self._retries = ThreadPoolExecutor(1)
        self._retry: Future[Recorder] | None = None
        self._retry_at = 0.0
        self._since_retry: list[Table] = []
        self._fault = ""

    @property
    def durable_rows(self) -> int:
        return self._recorder.durable_rows if self._recorder else 0

    def append(self, table: Table) -> None:
        self._recent.append(table)
        if self._recorder is None:
            return self._try_again(table)
        try:
            return self._recorder.append(table)
        except LogError as error:
            if not self._persists:
                raise
            return self._fail(error)

    def _fail(self, error: LogError) -> None:
        if self._recorder:
            with suppress(LogError):
                self._recorder.close(finish=False)
        self._recorder, self._fault = None, str(error)
        self._retry_at = time.monotonic() + _RETRY_S
        self._run.emit(events.RecordingFault(detail=self._fault))
        self._run.warn(f"This session is not being recorded. {self._fault}")

    def _try_again(self, table: Table) -> None:
        if self._retry is not None:
            self._since_retry.append(table)
            if self._retry.done():
                self._collect(self._retry)
        elif time.monotonic() >= self._retry_at:
            self._begin_retry()

    def _begin_retry(self) -> Future[Recorder]:
        self._retry = self._retries.submit(_resume, self._run.folder.recording, list(self._recent))
        self._since_retry = []
        return self._retry

    def _collect(self, retry: Future[Recorder]) -> None:
        self._retry, self._retry_at = None, time.monotonic() + _RETRY_S
        with suppress(LogError):
            self._recorder = retry.result()
            for table in self._since_retry:
                self._recorder.append(table)
            self._run.emit(events.RecordingResumed())
            self._run.warn(None)

    def close(self) -> None:
        """Put every sample on the disk, or raise LogError. Compaction comes later."""
        if self._recorder is None:
            self._collect(self._retry or self._begin_retry())
        if self._recorder is None:
            raise LogError(self._fault)
        self._recorder.close(finish=False)
