"""A backup is a ZIP file: the data directory's files, the database as SQLite, and this manifest."""

from datetime import datetime

from pydantic import BaseModel

VERSION = 1
MANIFEST = "flexgait-backup.json"


class Manifest(BaseModel):
    """`files` gives the SHA-256 of every other member; `rows` the size of each table."""

    version: int = VERSION
    created_at: datetime
    files: dict[str, str]
    rows: dict[str, int]

    def summary(self) -> str:
        counts = ((self.rows.get(f"{noun}s", 0), noun) for noun in ("patient", "session", "user"))
        return ", ".join(f"{count} {noun}{'' if count == 1 else 's'}" for count, noun in counts)
