"""What a page needs to act once and on time, and to know whether it is up to date."""

import time
from typing import Annotated

from fastapi import APIRouter, Path, Query
from pydantic import BaseModel, Field

from flexgait_server.actions.attempts import AttemptsDep
from flexgait_server.api.deps import StoreDep
from flexgait_server.auth.access import SignedIn

router = APIRouter(prefix="/api", tags=["server"])


class Pulse(BaseModel):
    now_s: float = Field(description="The server's clock, for the header Flexgait-Meant-At.")
    revision: str = Field(description="It changes whenever one of the tables does.")


class Cancellation(BaseModel):
    done: bool = Field(description="The action had been done already. If not, it never will be.")


@router.get("/pulse")
async def get_pulse(
    _: SignedIn,
    store: StoreDep,
    tables: Annotated[list[str] | None, Query(alias="table", max_length=30)] = None,
) -> Pulse:
    return Pulse(now_s=time.monotonic(), revision=store.revisions.of(tables or []))


@router.post("/actions/{key}/cancel")
async def cancel_action(
    user: SignedIn, key: Annotated[str, Path(max_length=200)], attempts: AttemptsDep
) -> Cancellation:
    """For your own request with this Idempotency-Key, whose reply has not come."""
    return Cancellation(done=await attempts.cancel(user.id, key))
