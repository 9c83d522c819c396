"""A recording has one writer, who holds a lock on its folder. The system lets go when the process dies."""

import fcntl
import os
import time
from contextlib import ExitStack
from pathlib import Path

from flexgait.errors import LogError

_TRIES, _PAUSE_S = 10, 0.02  # a reader that asks `has_writer` holds the lock for a moment


def _lock(folder: Path, kind: int) -> ExitStack | None:
    with ExitStack() as held:
        descriptor = os.open(folder, os.O_RDONLY)
        held.callback(os.close, descriptor)
        try:
            fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
        except BlockingIOError:
            return None
        return held.pop_all()


def own(folder: Path) -> ExitStack:
    """Become the folder's only writer."""
    for _ in range(_TRIES):
        if held := _lock(folder, fcntl.LOCK_EX):
            return held
        time.sleep(_PAUSE_S)
    raise LogError(f"The recording {folder.name} is still being written.")


def has_writer(folder: Path) -> bool:
    if held := _lock(folder, fcntl.LOCK_SH):
        held.close()
    return held is None
