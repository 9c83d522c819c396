"""Locks between processes. The system releases them however their holder ends."""

from contextlib import AbstractContextManager
from pathlib import Path

from filelock import FileLock, Timeout

from flexgait_server.kit.errors import StoreError


def locked(path: Path, busy: str, wait_s: float = 0.0) -> AbstractContextManager[object]:
    """Take the lock at `path`, or raise StoreError(busy) if another process keeps it beyond `wait_s`."""
    try:
        return FileLock(path).acquire(timeout=wait_s)
    except Timeout:
        raise StoreError(busy) from None
