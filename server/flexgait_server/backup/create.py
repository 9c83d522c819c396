"""Make a backup, while the server runs or not."""

import hashlib
import os
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from sqlalchemy import select

from flexgait_server.backup.manifest import MANIFEST, Manifest
from flexgait_server.backup.rows import copy_rows
from flexgait_server.kit.errors import StoreError
from flexgait_server.kit.settings import Settings
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.store.base import now
from flexgait_server.store.database import SQLITE_FILE, Store

_ATTEMPTS = 20


def _files(root: Path) -> list[Path]:
    found = sorted(root.rglob("*")) if root.is_dir() else [root]
    return [path for path in found if path.is_file() and path.suffix not in (".lock", ".draft")]


@contextmanager
def _frozen(root: Path) -> Iterator[list[tuple[Path, BinaryIO, int]]]:
    """The files under `root`, open and measured at one instant: compaction may replace them at any other."""
    for _ in range(_ATTEMPTS):
        with ExitStack() as held:
            try:
                paths = _files(root)
                files: list[BinaryIO] = [held.enter_context(path.open("rb")) for path in paths]
            except FileNotFoundError:
                continue
            if paths == _files(root):
                sizes = [os.fstat(file.fileno()).st_size for file in files]
                yield list(zip(paths, files, sizes, strict=True))
                return
    raise StoreError(f"The files in {root} keep changing. Try again.")


def _add(archive: zipfile.ZipFile, root: Path, base: Path) -> Iterator[tuple[str, str]]:
    """Add the files under `root`, and give each one's name and checksum."""
    with _frozen(root) as files:
        for path, file, left in files:
            name, checksum = path.relative_to(base).as_posix(), hashlib.sha256()
            with archive.open(name, "w", force_zip64=True) as member:
                while block := file.read(min(left, 2**20)):
                    left -= member.write(block)
                    checksum.update(block)
            yield name, checksum.hexdigest()


def _roots(settings: Settings, keys: list[str]) -> list[Path]:
    others = set(settings.data.iterdir()) - {settings.scratch, settings.sessions}
    kept = sorted(path for path in others if not path.name.startswith(SQLITE_FILE))
    return [*kept, *(settings.sessions / key for key in keys)]


def _write(settings: Settings, work: Path, draft: Path) -> Manifest:
    # The database goes first: files that are newer than their row are what recovery expects.
    with Store(settings) as source, Store(Settings(work)) as snapshot:
        rows = copy_rows(source, snapshot)
        keys = snapshot.call(lambda db: list(db.scalars(select(SessionRow.key))))
    with zipfile.ZipFile(draft, "w") as archive:
        files = dict(_add(archive, work / SQLITE_FILE, work))
        for root in _roots(settings, keys):
            files.update(_add(archive, root, settings.data))
        manifest = Manifest(created_at=now(), files=files, rows=rows)
        archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
    with draft.open("rb") as written:
        os.fsync(written.fileno())
        if damaged := zipfile.ZipFile(written).testzip():
            raise StoreError(f"The backup's copy of {damaged} does not read back. Check the disk.")
    return manifest


def back_up(settings: Settings, path: Path) -> Manifest:
    """Write the backup, for its owner's eyes only. It appears whole or not at all."""
    path = path.resolve()
    if not (settings.sessions if settings.database_url else settings.data / SQLITE_FILE).exists():
        advice = "" if settings.database_url else " If it uses PostgreSQL, give --database-url."
        raise StoreError(f"{settings.data} holds no Flexgait data.{advice}")
    if path.exists():
        raise StoreError(f"{path} exists already. Give a new name.")
    if path.is_relative_to(settings.data):
        raise StoreError("Put the backup outside the data directory.")
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".flexgait-backup-") as work:
        draft = Path(work) / "backup.zip"
        manifest = _write(settings, Path(work), draft)
        draft.chmod(0o600)
        draft.rename(path)
    return manifest
