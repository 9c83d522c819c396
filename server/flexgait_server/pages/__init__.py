"""The HTML pages. Each module here declares `PAGES`, `PANELS` or a `router`; docs/pages.md says how."""

from flexgait_server.pages._declare import Page, Panel
from flexgait_server.pages._install import install, install_assets
from flexgait_server.pages._render import render

__all__ = ["Page", "Panel", "install", "install_assets", "render"]
