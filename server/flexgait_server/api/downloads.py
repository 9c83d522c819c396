"""Files that are made for one download."""

import uuid
from pathlib import Path

from starlette.responses import FileResponse, Response
from starlette.types import Receive, Scope, Send

from flexgait_server.kit.settings import Settings


def scratch_file(settings: Settings, suffix: str) -> Path:
    return settings.scratch / f"{uuid.uuid4().hex}{suffix}"


class Download(FileResponse):
    """Sends a scratch file and deletes it, even if the client leaves halfway."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            Path(self.path).unlink(missing_ok=True)


def csv_download(content: bytes, name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, media_type="text/csv", headers=headers)
