"""Logs that have been uploaded, and wait while their mapping is settled."""

import asyncio
import re
import secrets
import shutil
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from fastapi import UploadFile

from flexgait_server.kit.errors import DiskFull, NotFound
from flexgait_server.kit.settings import Settings

KEPT_S = 3600.0
_SWEEP_S = 60.0
_PREFIX = "upload-"


@dataclass(frozen=True)
class Staged:
    """`path` lies alone in a folder, which becomes the session's. `name` is what its user called it."""

    key: str
    path: Path
    name: str

    def discard(self) -> None:
        shutil.rmtree(self.path.parents[1], ignore_errors=True)

    def in_users_words(self, text: str) -> str:
        return text.replace(str(self.path), self.path.name).replace(self.path.name, self.name)


def _folder(settings: Settings, user_id: int, key: str) -> Path:
    return settings.scratch / f"{_PREFIX}{user_id}-{key}"


def stage(settings: Settings, user_id: int, file: UploadFile) -> Staged:
    if shutil.disk_usage(settings.data).free - (file.size or 0) < settings.min_free_bytes:
        raise DiskFull("The server's disk has no room for this log. Make room, and try again.")
    key, name = secrets.token_hex(16), _shown_name(file)
    folder = _folder(settings, user_id, key)
    try:
        (folder / "files").mkdir(parents=True)
        path = _keep_log(file, folder / "files")
        (folder / "name").write_text(name, encoding="utf-8")
    except OSError:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return Staged(key, path, name)


def stage_again(settings: Settings, user_id: int, path: Path) -> Staged:
    """A copy of a session's log, for another session."""
    with path.open("rb") as file:
        return stage(settings, user_id, UploadFile(file, size=path.stat().st_size, filename=path.name))


def find(settings: Settings, user_id: int, key: str) -> Staged:
    """Only for the user who sent it. Each use keeps it for longer."""
    folder = _folder(settings, user_id, key)
    with suppress(FileNotFoundError, StopIteration):
        path, name = next((folder / "files").iterdir()), (folder / "name").read_text(encoding="utf-8")
        folder.touch()
        return Staged(key, path, name)
    raise NotFound("The server no longer holds that upload. Choose the file again.")


def discard_forgotten(settings: Settings) -> None:
    for folder in settings.scratch.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > KEPT_S:
                shutil.rmtree(folder)


def _shown_name(file: UploadFile) -> str:
    name = PureWindowsPath(file.filename or "").name
    return "".join(filter(str.isprintable, name))[-200:] or "log"


def _keep_log(file: UploadFile, folder: Path) -> Path:
    """Store the log under a name of ours: the user's may name the patient, or lead elsewhere."""
    suffix = re.search(r"\.[a-z0-9]{1,8}$", _shown_name(file).lower())
    path = folder / f"log{suffix[0] if suffix else ''}"
    with path.open("wb") as copy:
        shutil.copyfileobj(file.file, copy, 2**20)
    return path


async def sweep_uploads(settings: Settings) -> None:
    """An upload that nobody processes may hold a patient's data, so it does not stay."""
    while True:
        await asyncio.sleep(_SWEEP_S)
        await asyncio.to_thread(discard_forgotten, settings)
