"""The long-lived parts of one server, and the order in which they start and stop."""

import shutil
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field

from flexgait_server.actions.attempts import Attempts
from flexgait_server.hooks import lifetime
from flexgait_server.live.hub import Hub
from flexgait_server.live.supervisor import Supervisor
from flexgait_server.security.rates import SignInThrottle
from flexgait_server.settings import Settings
from flexgait_server.store.database import Store
from flexgait_server.viewings import Viewings
from flexgait_server.workers.core_check import CoreCheck
from flexgait_server.workers.jobs import Jobs


@dataclass(frozen=True)
class Services:
    settings: Settings
    store: Store
    hub: Hub
    sessions: Supervisor
    jobs: Jobs
    viewings: Viewings
    attempts: Attempts
    throttle: SignInThrottle = field(default_factory=SignInThrottle)
    core: CoreCheck = field(default_factory=CoreCheck)


@asynccontextmanager
async def running(settings: Settings, store: Store) -> AsyncIterator[Services]:
    """Recover from the last run and serve. Afterwards, end every session and job."""
    shutil.rmtree(settings.scratch, ignore_errors=True)
    for folder in (settings.scratch, settings.sessions):
        folder.mkdir(exist_ok=True)
    hub = Hub()
    services = Services(
        settings, store, hub, Supervisor(settings, store, hub), Jobs(store), Viewings(store), Attempts(store)
    )
    store.info["services"] = services
    async with AsyncExitStack() as stack:
        stack.callback(services.core.close)
        if settings.warm_up:
            services.core.start_loading()
        stack.push_async_callback(services.jobs.close)
        stack.push_async_callback(services.sessions.close)
        await services.sessions.recover()
        await services.jobs.recover()
        for handler in lifetime.handlers():
            await stack.enter_async_context(handler(services))
        yield services
