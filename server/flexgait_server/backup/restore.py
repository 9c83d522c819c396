"""Check a backup, and restore it into an empty installation."""

import hashlib
import json
import os
import tempfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from sqlalchemy import select

from flexgait.errors import LogError
from flexgait.logs import Recording
from flexgait_server.backup.manifest import MANIFEST, VERSION, Manifest
from flexgait_server.backup.rows import copy_rows, count_rows
from flexgait_server.kit.errors import StoreError
from flexgait_server.kit.locks import locked
from flexgait_server.kit.settings import Settings
from flexgait_server.runner.folder import SessionFolder
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.store.database import SQLITE_FILE, Store

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError)


def _extract(archive: zipfile.ZipFile, name: str, checksum: str, folder: Path) -> None:
    member = PurePosixPath(name)
    if member.is_absolute() or ".." in member.parts:
        raise ValueError(name)
    (folder / member).parent.mkdir(parents=True, exist_ok=True)
    with archive.open(name) as source, (folder / member).open("w+b") as copy:
        while block := source.read(2**20):
            copy.write(block)
        copy.flush()
        os.fsync(copy.fileno())
        copy.seek(0)
        if hashlib.file_digest(copy, "sha256").hexdigest() != checksum:
            raise ValueError(name)


def _unpack(path: Path, folder: Path) -> Manifest:
    place = ""
    try:
        with zipfile.ZipFile(path) as archive:
            content = json.loads(archive.read(MANIFEST))
            if content["version"] > VERSION:
                raise StoreError(f"{path.name} was made by a later version of Flexgait. Upgrade Flexgait.")
            manifest = Manifest.model_validate(content)
            for name in dict.fromkeys([SQLITE_FILE, *manifest.files]):
                place = f" at {name}"
                _extract(archive, name, manifest.files[name], folder)
    except _DAMAGE:
        raise StoreError(
            f"{path.name} is damaged{place}, or is no Flexgait backup. Nothing was restored."
        ) from None
    return manifest


def _faults(staged: Settings, store: Store) -> list[str]:
    """Read every recording through.

    The checksums have passed, so what is wrong was wrong before the backup.
    """
    faults = []
    recorded = select(SessionRow).where(SessionRow.start_s.is_not(None))
    for session in store.call(lambda db: db.scalars(recorded).all()):
        try:
            recording = Recording(SessionFolder(staged.sessions / session.key).recording)
            for _ in recording.chunks():
                pass
            faults += [f"Session {session.id}: {damage}" for damage in recording.damage]
        except LogError as error:
            faults.append(f"Session {session.id}: {error}")
    return faults


def _fill(settings: Settings, staged: Store) -> None:
    with Store(settings) as target:
        if any(count_rows(target).values()):
            raise StoreError("That database holds records already. Restore into an empty one.")
        if copy_rows(staged, target) != count_rows(target):
            raise StoreError("The restored database does not have the backup's rows.")


def restore(path: Path, settings: Settings) -> tuple[Manifest, list[str]]:
    """Returns the backup's manifest, and the faults that its recordings already had.

    It overwrites nothing.
    """
    if settings.data.exists() and any(
        entry.suffix != ".lock" and entry.name != "lost+found" for entry in settings.data.iterdir()
    ):
        raise StoreError(f"{settings.data} is not empty. Restore into a new directory, with --data.")
    settings.data.mkdir(mode=0o700, parents=True, exist_ok=True)
    with (
        locked(settings.data / "server.lock", f"A server is using {settings.data}."),
        tempfile.TemporaryDirectory(dir=settings.data, prefix="restoring-") as work,
    ):
        staged = Settings(Path(work))
        manifest = _unpack(path, staged.data)
        with Store(staged) as store:  # which migrates an older backup
            faults = _faults(staged, store)
            _fill(settings, store)
        for entry in staged.data.iterdir():
            if not entry.name.startswith(SQLITE_FILE) and entry.suffix != ".lock":
                entry.rename(settings.data / entry.name)
    return manifest, faults
