"""An upload that nobody processes may hold a patient's data, so it does not stay."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from flexgait_server import staging
from flexgait_server.hooks import lifetime
from flexgait_server.services import Services

_SWEEP_S = 60.0


async def _sweep(services: Services) -> None:
    while True:
        await asyncio.sleep(_SWEEP_S)
        await asyncio.to_thread(staging.discard_forgotten, services.settings)


@lifetime()
@asynccontextmanager
async def discard_forgotten_uploads(services: Services) -> AsyncIterator[None]:
    sweeping = asyncio.create_task(_sweep(services))
    try:
        yield
    finally:
        sweeping.cancel()
