"""The files of one session."""

from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from flexgait_server.kit.locks import locked


@dataclass(frozen=True)
class SessionFolder:
    path: Path

    @property
    def recording(self) -> Path:
        return self.path / "recording"

    @property
    def has_recording(self) -> bool:
        return (self.recording / "recording.json").exists()

    @property
    def journal(self) -> Path:
        return self.path / "journal.jsonl"

    @property
    def upload(self) -> Path:
        """The files of an uploaded log, as they came."""
        return self.path / "upload"

    @property
    def reading(self) -> Path:
        """How an uploaded log was read: its `LogInputs`, as JSON."""
        return self.path / "reading.json"

    def last_written(self) -> datetime | None:
        """When its process last wrote anything: the end of a session that nobody saw end."""
        with suppress(OSError, ValueError):
            files = [self.journal, *self.recording.glob("*")]
            return datetime.fromtimestamp(max(file.stat().st_mtime for file in files), UTC)
        return None

    def owned(self, wait_s: float = 0.0) -> AbstractContextManager[object]:
        """The lock that the session's process holds for as long as it lives."""
        return locked(self.path / "process.lock", "The session's process is still running.", wait_s)
