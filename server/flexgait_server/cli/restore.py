"""`flexgait restore`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from flexgait_server.cli._options import Data, DatabaseUrl
from flexgait_server.kit.settings import settings_for


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="What `flexgait backup` wrote.")],
    data: Data = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Verify a backup, and restore it into an empty data directory and database."""
    from flexgait_server.backup.restore import restore

    settings = settings_for(data, database_url)
    manifest, faults = restore(file, settings)
    for fault in faults:
        print(f"Warning: damaged before the backup was made. {fault}", file=sys.stderr)
    made = f"{manifest.created_at:%Y-%m-%d %H:%M} UTC"
    print(f"Restored and verified {manifest.summary()}, as of {made}, in {settings.data}.")
