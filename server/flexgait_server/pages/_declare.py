"""What a page module can declare, and the site that those declarations add up to."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache
from typing import Literal

from fastapi import APIRouter, Request

from flexgait_server.discovery import modules_of
from flexgait_server.roles import Role

Menu = Literal["main", "session", "patient", "account"]
EVERYONE = tuple(Role)


@dataclass(frozen=True)
class Page:
    """A template that holds no records: its script fetches them from the API, which guards them.

    Attributes:
        path: The route. A session tab's holds `{session_id}`, a patient tab's `{patient_id}`.
        title: Its name in the menu and in the browser's tab.
        template: Its path below web/, as `script` and `style` are.
        menu: Where it is listed, if anywhere.
        order: Lower comes first. A session or a patient opens on its first tab.
        roles: Who sees and may open it.
        default_for: The roles for which this tab opens first, whatever its order.
        prepare: Runs in a thread once the page is sent, to ready what its script will ask for.
    """

    path: str
    title: str
    template: str
    script: str | None = None
    style: str | None = None
    menu: Menu | None = None
    order: int = 50
    roles: Collection[str] = EVERYONE
    default_for: Collection[str] = ()
    prepare: Callable[[Request], None] | None = None


@dataclass(frozen=True)
class Panel:
    """A script, below web/, that adds to a slot of another module's page."""

    slot: str
    script: str
    order: int = 50
    roles: Collection[str] = EVERYONE
    style: str | None = None


@dataclass(frozen=True)
class Site:
    pages: list[Page]
    panels: list[Panel]
    routers: list[APIRouter]

    def menu(self, menu: Menu, role: str) -> list[Page]:
        return [page for page in self.pages if page.menu == menu and role in page.roles]

    def default(self, menu: Menu, role: str) -> Page | None:
        pages = self.menu(menu, role)
        return next((page for page in pages if role in page.default_for), pages[0] if pages else None)

    def slot(self, slot: str, role: str) -> list[Panel]:
        return [panel for panel in self.panels if panel.slot == slot and role in panel.roles]


@cache
def site() -> Site:
    """Gather the declarations of every module in this package whose name has no leading underscore."""
    modules = modules_of("flexgait_server.pages")
    pages = [page for module in modules for page in getattr(module, "PAGES", ())]
    panels = [panel for module in modules for panel in getattr(module, "PANELS", ())]
    return Site(
        sorted(pages, key=lambda page: page.order),
        sorted(panels, key=lambda panel: panel.order),
        [module.router for module in modules if hasattr(module, "router")],
    )
