"""Stored robots, and starting a session on one."""

from flexgait_server.site.page import Page, Panel

_ROLES = ["engineer", "admin"]

PAGES = [
    Page("/robots", "Robots", "robots/robots.html", menu="main", order=30, roles=_ROLES),
    Page("/robots/{robot_id}", "Robot", "robots/robot.html", roles=_ROLES),
]
PANELS = [Panel("start", "robots/start.js", order=15)]
