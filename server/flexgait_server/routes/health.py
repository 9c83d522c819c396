"""Whether the server is well."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel

from flexgait_server.access import Anyone
from flexgait_server.deps import App

router = APIRouter(tags=["server"])


class Health(BaseModel):
    status: Literal["ok", "database unreachable"]
    version: str


@router.get("/api/health", responses={503: {"model": Health}})
def health(_: Anyone, services: App, request: Request, response: Response) -> Health:
    """Needs no sign-in."""
    if services.store.reachable():
        return Health(status="ok", version=request.app.version)
    response.status_code = 503
    return Health(status="database unreachable", version=request.app.version)
