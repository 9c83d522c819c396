"""A data directory of the first stored format, with changes that its release could have made."""

import sqlite3
import tarfile
from contextlib import closing
from pathlib import Path

ARCHIVE = Path(__file__).parents[1] / "compatibility" / "data-1.tar.xz"


def first_release(folder, *statements):
    """It holds patient 1, and session 1, which the physiotherapist uploaded."""
    with tarfile.open(ARCHIVE) as files:
        files.extractall(folder, filter="data")
    with closing(sqlite3.connect(folder / "data" / "flexgait.sqlite")) as db, db:
        for statement in statements:
            db.execute(statement)
    return folder / "data"
