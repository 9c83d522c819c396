"""Stored robots, and starting a session on one."""

from flexgait_server.pages import Page, Panel

_ROLES = ["engineer", "admin"]

PAGES = [
    Page("/robots", "Robots", "robots", menu="main", order=30, roles=_ROLES),
    Page("/robots/{robot_id}", "Robot", "robot", roles=_ROLES),
]
PANELS = [Panel("start", "start/device.js", order=15)]
