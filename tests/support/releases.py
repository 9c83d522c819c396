"""A data directory of the first stored format, with changes that its release could have made."""

import sqlite3
import tarfile
from contextlib import closing
from pathlib import Path

ARCHIVE = Path(__file__).parents[1] / "compatibility" / "data-1.tar.xz"


def unpack(archive, folder):
    with tarfile.open(archive) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)  # Debian 12's Python has none
        files.extractall(folder)


def first_release(folder, *statements):
    """It holds patient 1, and session 1, which the physiotherapist uploaded."""
    unpack(ARCHIVE, folder)
    with closing(sqlite3.connect(folder / "data" / "flexgait.sqlite")) as db, db:
        for statement in statements:
            db.execute(statement)
    return folder / "data"
