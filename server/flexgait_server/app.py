"""The ASGI application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from starlette.types import ASGIApp

from flexgait_server import pages, problems, services
from flexgait_server.actions.middleware import Once
from flexgait_server.discovery import modules_of
from flexgait_server.security.guard import MAX_BODY_BYTES, Guard
from flexgait_server.settings import Settings
from flexgait_server.store.database import Store
from flexgait_server.version import version


class _Guarded(FastAPI):
    def build_middleware_stack(self) -> ASGIApp:
        """The guard goes outside FastAPI's own layers, so that their replies pass through it too."""
        return Guard(super().build_middleware_stack(), self.state.settings)


def create_app(settings: Settings, store: Store) -> FastAPI:
    """The application over an open store. The caller holds the data directory (`serving.claim`)."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        async with services.running(settings, store) as app.state.services:
            yield

    app = _Guarded(
        title="Flexgait",
        summary="Sessions, patients and tunings of a flexible exoskeleton. Values are in SI units.",
        version=version(),
        lifespan=lifespan,
        openapi_url=None,  # routes/reference.py serves it, and its page, from this server alone
        responses={"4XX": {"model": problems.Problem, "description": "Refused"}},
        generate_unique_id_function=lambda route: route.name,
        max_body_size=MAX_BODY_BYTES,
        telemetry={"tracing": False, "metrics": False, "logs": False},  # it would carry what requests hold
    )
    app.state.settings = settings
    problems.install(app)
    app.add_middleware(Once)
    modules_of("flexgait_server.handlers")
    pages.install_assets(app)
    for module in modules_of("flexgait_server.routes"):
        app.include_router(module.router)
    pages.install(app)
    return app
