"""The pages' scripts and styles, under an address that changes with any of them.

Browsers keep them for good, and an upgrade never mixes old scripts with new.
"""

import hashlib
import mimetypes
import posixpath
import re
from functools import cache

from fastapi import HTTPException, Response

from flexgait_server.pages._plotly import plotly_folder, scatter_only
from flexgait_server.resources import WEB

_IMPORT = re.compile(rb'^import .*"(\..+\.js)";', re.MULTILINE)


@cache
def _files() -> dict[str, bytes]:
    root = WEB / "static"
    paths = sorted(path for path in root.rglob("*") if path.is_file())
    files = {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}
    return files | {"plotly.js": scatter_only((plotly_folder() / "plotly.min.js").read_bytes())}


@cache
def assets_url() -> str:
    digest = hashlib.sha256(b"".join(name.encode() + content for name, content in _files().items()))
    return f"/static/{digest.hexdigest()[:12]}"


async def send_asset(name: str) -> Response:
    if name not in _files():
        raise HTTPException(404)
    headers = {"Cache-Control": "max-age=31536000, immutable"}
    return Response(_files()[name], media_type=mimetypes.guess_type(name)[0], headers=headers)


@cache
def modules(*scripts: str) -> list[str]:
    """These scripts and all that they import, which a browser would else learn of one level at a time."""
    found = [name for name in scripts if name in _files()]
    for name in found:
        for relative in _IMPORT.findall(_files()[name]):
            imported = posixpath.normpath(posixpath.join(posixpath.dirname(name), relative.decode()))
            if imported not in found:
                found.append(imported)
    return found
