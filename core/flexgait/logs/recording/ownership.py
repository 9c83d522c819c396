"""A recording has one writer, who holds a lock on its folder. The system lets go when the process dies."""

import os
import time
from contextlib import ExitStack
from pathlib import Path

from filelock import lock_descriptor

from flexgait.errors import LogError

_TRIES, _PAUSE_S = 10, 0.02  # a reader that asks `has_writer` holds the lock for a moment


def _lock(folder: Path) -> ExitStack | None:
    """On the folder itself: a lock file could not be made where a recording may only be read."""
    with ExitStack() as held:
        descriptor = os.open(folder, os.O_RDONLY)
        held.callback(os.close, descriptor)
        for _ in range(_TRIES):
            if lock_descriptor(descriptor, blocking=False):
                return held.pop_all()
            time.sleep(_PAUSE_S)
    return None


def own(folder: Path) -> ExitStack:
    """Become the folder's only writer."""
    if held := _lock(folder):
        return held
    raise LogError(f"The recording {folder.name} is still being written.")


def has_writer(folder: Path) -> bool:
    """It takes 0.2 s to say yes."""
    if held := _lock(folder):
        held.close()
    return held is None
