"""A session's recording and a range of it, as routes ask for them."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Annotated, TypeVar

from fastapi import Depends
from pydantic import FiniteFloat

from flexgait.analysis.gait import Doubt
from flexgait.logs import Recording
from flexgait.table import Table
from flexgait_server.api.deps import Db
from flexgait_server.api.schemas import check_range
from flexgait_server.kit.errors import Conflict
from flexgait_server.privacy.recording import ScreenedRecording
from flexgait_server.privacy.screen import Screen
from flexgait_server.sessions.deps import SessionById, SessionScreen
from flexgait_server.sessions.supervisor import Supervisor, SupervisorDep
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.steps.doubts import doubts_of
from flexgait_server.workers.task import in_worker

T = TypeVar("T")

_LONGEST_IN_THREAD_S = 120.0


@lru_cache(maxsize=4)
def _opened(folder: Path) -> Recording:
    """An hour's index takes longer to load than a zoom takes to answer, so the latest stay open."""
    return Recording(folder)


def recording_of(sessions: Supervisor, session: SessionRow) -> Recording | None:
    """None while the session has no samples."""
    return _opened(sessions.folder(session).recording) if sessions.has_samples(session) else None


def spoilt_channels(
    recording: ScreenedRecording, names: Sequence[str], doubts: list[Doubt]
) -> dict[str, str]:
    pairs = list(zip(names, recording.as_stored(names), strict=True))
    return {name: each.reason for each in reversed(doubts) for name, stored in pairs if each.spoils(stored)}


@dataclass(frozen=True)
class Part:
    """A range of a recording, on its clock, cut to what is recorded."""

    recording: ScreenedRecording
    folder: Path
    screen: Screen
    start_s: float
    end_s: float
    doubts: list[Doubt]

    def spoilt(self, names: Sequence[str]) -> dict[str, str]:
        """Those of these channels that rest on a faulty sensor in the range, each with the reason."""
        during = [doubt for doubt in self.doubts if doubt.overlaps(self.start_s, self.end_s)]
        return spoilt_channels(self.recording, names, during)

    async def compute(self, names: list[str], work: Callable[[Table], T]) -> T:
        """Give `time` and these columns to `work`, which a worker does if the range is long."""
        names = list(dict.fromkeys(["time", *names]))
        if self.end_s - self.start_s > _LONGEST_IN_THREAD_S:
            return await in_worker(_compute, self.folder, self.screen, names, self.start_s, self.end_s, work)
        return await asyncio.to_thread(lambda: work(self.recording.read(names, self.start_s, self.end_s)))


def _compute(
    folder: Path, screen: Screen, names: list[str], start_s: float, end_s: float, work: Callable[[Table], T]
) -> T:
    return work(ScreenedRecording(Recording(folder), screen).read(names, start_s, end_s))


def _part(
    session: SessionById,
    screen: SessionScreen,
    sessions: SupervisorDep,
    db: Db,
    start_s: FiniteFloat | None = None,
    end_s: FiniteFloat | None = None,
) -> Part:
    check_range(start_s, end_s)
    if (recording := recording_of(sessions, session)) is None:
        raise Conflict("This session has no samples.")
    return Part(
        ScreenedRecording(recording, screen),
        sessions.folder(session).recording,
        screen,
        recording.start_s if start_s is None else max(start_s, recording.start_s),
        recording.end_s if end_s is None else min(end_s, recording.end_s),
        doubts_of(db, session.id),
    )


RecordedPart = Annotated[Part, Depends(_part)]
"""The range that `start_s` and `end_s` ask for. It ends before it starts if they miss the recording."""
