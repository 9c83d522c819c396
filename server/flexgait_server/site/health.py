"""Whether the server is well."""

import asyncio
from typing import Literal

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field

from flexgait_server.api.deps import StoreDep
from flexgait_server.auth.access import Anyone
from flexgait_server.workers.core_check import CoreCheckDep

router = APIRouter(tags=["server"])


class Health(BaseModel):
    status: Literal["ok", "database unreachable", "core cannot load"]
    version: str
    detail: str | None = Field(default=None, description="Why the core cannot load.")


@router.get("/api/health", responses={503: {"model": Health}}, response_model_exclude_none=True)
async def health(
    _: Anyone, store: StoreDep, core_check: CoreCheckDep, request: Request, response: Response
) -> Health:
    """Needs no sign-in."""
    if fault := await core_check.fault():
        found = Health(status="core cannot load", version=request.app.version, detail=fault)
    elif await asyncio.to_thread(store.reachable):
        return Health(status="ok", version=request.app.version)
    else:
        found = Health(status="database unreachable", version=request.app.version)
    response.status_code = 503
    return found
