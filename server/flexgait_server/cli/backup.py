"""`flexgait backup`."""

from pathlib import Path
from typing import Annotated

import typer

from flexgait_server.cli._options import Data, DatabaseUrl
from flexgait_server.kit.settings import settings_for


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The ZIP file to write.")],
    data: Data = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Save the database and every recording in one file. The server may go on running."""
    from flexgait_server.backup.create import back_up

    manifest = back_up(settings_for(data, database_url), file)
    megabytes = file.stat().st_size / 2**20
    print(f"Saved {manifest.summary()} in {file} ({megabytes:.1f} MB). It is not encrypted.")
