"""Add the pages and their static files to the application."""

import re
from collections.abc import Callable

from fastapi import APIRouter, BackgroundTasks, FastAPI, HTTPException, Request, Response
from fastapi.responses import RedirectResponse

from flexgait_server.auth.access import SignedIn
from flexgait_server.site.assets import assets_url, send_asset
from flexgait_server.site.page import TABS_OF, Menu, Page, Site
from flexgait_server.site.render import TEMPLATES, render

_OPENS_ON_A_DEFAULT: dict[Menu, str] = {"main": "/", **TABS_OF}


def _check_ids(request: Request) -> None:
    """Scripts put these numbers into API paths, so nothing else may pass for one."""
    for name, value in request.path_params.items():
        if name.endswith("_id") and not re.fullmatch(r"[0-9]+", value):
            raise HTTPException(404)


def _show(page: Page) -> Callable[..., Response]:
    def show(request: Request, user: SignedIn, later: BackgroundTasks) -> Response:
        _check_ids(request)
        if user.role not in page.roles:
            raise HTTPException(403, f"This page is for: {', '.join(page.roles)}.")
        if page.prepare:
            later.add_task(page.prepare, request)
        return render(request, user, page)

    return show


def _open_default(site: Site, menu: Menu) -> Callable[..., Response]:
    def open_default(request: Request, user: SignedIn) -> Response:
        _check_ids(request)
        page = site.default(menu, user.role)
        if page is None:
            raise HTTPException(404)
        return RedirectResponse(page.path.format_map(request.path_params), 303)

    return open_default


def install_assets(app: FastAPI) -> None:
    """Before any other route: a page asks for dozens, and to pass all routes takes longer than to answer."""
    app.add_api_route(assets_url() + "/{name:path}", send_asset, include_in_schema=False)


def install_pages(app: FastAPI, site: Site) -> None:
    router = APIRouter()
    # Fixed paths go first, so that /sessions/new is not read as a session's number.
    for page in sorted(site.pages, key=lambda page: page.path.count("{")):
        router.add_api_route(page.path, _show(page))
    for menu, path in _OPENS_ON_A_DEFAULT.items():
        router.add_api_route(path, _open_default(site, menu))
    app.include_router(router, include_in_schema=False)
    app.state.site = site
    TEMPLATES.get_template("site/base.html")  # every page extends it, and the first need not wait for that
