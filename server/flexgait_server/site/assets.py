"""The pages' scripts and styles, under an address that changes with any of them.

Browsers keep them for good, and an upgrade never mixes old scripts with new.
"""

import gzip
import hashlib
import posixpath
import re
from functools import cache
from importlib.resources import files

from fastapi import HTTPException, Request, Response

from flexgait_server.kit.resources import WEB

# Nothing else is served: the templates lie in the same folders.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_IMPORT = re.compile(rb'^import [^;]*"(\..+\.js)";', re.MULTILINE)


@cache
def _files() -> dict[str, bytes]:
    paths = sorted(path for path in WEB.rglob("*") if path.suffix in _MEDIA_TYPES)
    own = {path.relative_to(WEB).as_posix(): path.read_bytes() for path in paths}
    return own | {"plotly.js": (files("plotly") / "package_data/plotly.min.js").read_bytes()}


@cache
def _compressed(name: str) -> bytes:
    return gzip.compress(_files()[name], compresslevel=3)


@cache
def assets_url() -> str:
    digest = hashlib.sha256(b"".join(name.encode() + content for name, content in _files().items()))
    return f"/static/{digest.hexdigest()[:12]}"


def send_asset(name: str, request: Request) -> Response:
    if name not in _files():
        raise HTTPException(404)
    content = _files()[name]
    headers = {"Cache-Control": "max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        content, headers["Content-Encoding"] = _compressed(name), "gzip"
    return Response(content, media_type=_MEDIA_TYPES[posixpath.splitext(name)[1]], headers=headers)


@cache
def modules(*scripts: str) -> list[str]:
    """These scripts and all that they import, which a browser would else learn of one level at a time."""
    found = list(scripts)
    for name in found:
        for relative in _IMPORT.findall(_files()[name]):
            imported = posixpath.normpath(posixpath.join(posixpath.dirname(name), relative.decode()))
            if imported not in found:
                found.append(imported)
    return found
