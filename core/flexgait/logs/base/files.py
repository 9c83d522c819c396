"""Writing files so that a crash leaves either the old state or the new."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from flexgait.errors import LogError

PathLike = str | os.PathLike[str]
DRAFT_PATTERN = ".*.draft"


def sync(path: Path) -> None:
    """Wait until a file's bytes, or a folder's entries, are on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft path that takes the place of `path` if the block ends well, and else vanishes."""
    draft = path.with_name(f".{uuid4().hex}.draft")
    try:
        yield draft
        sync(draft)
        draft.replace(path)
        sync(path.parent)
    finally:
        if draft.exists():
            draft.unlink()


def cause(error: Exception) -> str:
    """What a system or library error says, on one line and without a final stop."""
    code = error.errno if isinstance(error, OSError) else None
    text = os.strerror(code) if code else str(error) or type(error).__name__
    line = text.strip().partition("\n")[0][:200].rstrip(". ")
    return "".join(letter if letter.isprintable() else "?" for letter in line)


def refuse_overwriting(out: Path, source: Path) -> None:
    """Raise if writing `out` would replace `source`, under any of its names, or change its folder."""
    is_same = out.exists() and source.exists() and out.samefile(source)
    if is_same or source.resolve() in out.resolve().parents:
        raise LogError(f"{out} is {'the' if is_same else 'inside the'} input. Write to another file.")
