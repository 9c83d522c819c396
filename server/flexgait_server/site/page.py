"""What a feature's `pages.py` can declare, and the site that those declarations add up to."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Literal

from fastapi import Request

from flexgait_server.auth.roles import Role

Menu = Literal["main", "session", "patient", "account"]
TABS_OF: dict[Menu, str] = {"session": "/sessions/{session_id}", "patient": "/patients/{patient_id}"}
EVERYONE, TECHNICAL = tuple(Role), (Role.ENGINEER, Role.ADMIN)
CLINICIANS = (Role.PHYSIOTHERAPIST, Role.ADMIN)


@dataclass(frozen=True)
class Page:
    """A template that holds no records: its script fetches them from the API, which guards them.

    Attributes:
        address: Its path. A tab gives only what follows its session's or its patient's, such as `review`.
        title: Its name in the menu and in the browser's tab.
        template: Its path below web/. It names its own script and style sheet.
        menu: Where it is listed, if anywhere.
        order: Lower comes first. A session or a patient opens on its first tab.
        roles: Who sees and may open it.
        default_for: The roles for which this tab opens first, whatever its order.
        prepare: Runs in a thread once the page is sent, to ready what its script will ask for.
    """

    address: str
    title: str
    template: str
    menu: Menu | None = None
    order: int = 50
    roles: Collection[str] = EVERYONE
    default_for: Collection[str] = ()
    prepare: Callable[[Request], None] | None = None

    @property
    def path(self) -> str:
        return f"{TABS_OF[self.menu]}/{self.address}" if self.menu in TABS_OF else self.address


@dataclass(frozen=True)
class Panel:
    """A script, below web/, that adds to a slot of another feature's page."""

    slot: str
    script: str
    order: int = 50
    roles: Collection[str] = EVERYONE
    style: str | None = None


class Site:
    def __init__(self, pages: Iterable[Page], panels: Iterable[Panel]) -> None:
        self.pages = sorted(pages, key=lambda page: page.order)
        self.panels = sorted(panels, key=lambda panel: panel.order)

    def menu(self, menu: Menu, role: str) -> list[Page]:
        return [page for page in self.pages if page.menu == menu and role in page.roles]

    def default(self, menu: Menu, role: str) -> Page | None:
        pages = self.menu(menu, role)
        return next((page for page in pages if role in page.default_for), pages[0] if pages else None)

    def slot(self, slot: str, role: str) -> list[Panel]:
        return [panel for panel in self.panels if panel.slot == slot and role in panel.roles]
