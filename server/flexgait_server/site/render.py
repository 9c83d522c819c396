"""Turn a template into a response, inside the frame that every page shares."""

from http import HTTPStatus
from typing import Any

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from flexgait_server.auth.access import Principal, visitor
from flexgait_server.kit.resources import WEB
from flexgait_server.site.assets import assets_url, modules
from flexgait_server.site.page import Menu, Page, Site

THEMES = ("auto", "light", "dark")
TEMPLATES = Environment(
    loader=FileSystemLoader(WEB),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render(
    request: Request, user: Principal | None, page: Page, status: int = 200, **context: Any
) -> HTMLResponse:
    """Render a page. A feature's own route calls this to give its template more `context`."""
    site: Site = request.app.state.site
    role = user.role if user else ""
    params = {name: str(value) for name, value in request.path_params.items()}
    theme = request.cookies.get("flexgait_theme")

    def links(menu: Menu) -> list[tuple[Page, str]]:
        return [(entry, entry.path.format_map(params)) for entry in site.menu(menu, role)]

    frame = {
        "page": page,
        "user": user,
        "path": request.url.path,
        "themes": THEMES,
        "theme": theme if theme in THEMES else "auto",
        "static": assets_url(),
        "modules": modules,
        "links": links,
        "panels": lambda slot: site.slot(slot, role),
        "facts": {
            "user": user and {"id": user.id, "name": user.name, "role": user.role},
            "params": params,
            "csrf": user.csrf_token if user else "",
            "timeZone": str(request.app.state.settings.time_zone),
            "opensPatients": bool(site.menu("patient", role)),
        },
    }
    html = TEMPLATES.get_template(page.template).render(frame | context)
    return HTMLResponse(html, status)


def error_page(request: Request, status: int, detail: str) -> HTMLResponse:
    """Explain a failed request for a page."""
    # A failing server may be unable to look the visitor up.
    user = visitor(request) if status < HTTPStatus.INTERNAL_SERVER_ERROR else None
    titles = {403: "You cannot open this page", 404: "There is no such page"}
    page = Page(request.url.path, titles.get(status, "That did not work"), "site/error.html")
    return render(request, user, page, status, detail="" if detail == "Not Found" else detail)
