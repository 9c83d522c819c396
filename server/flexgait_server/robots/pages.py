"""Stored robots, and starting a session on one."""

from flexgait_server.site.page import TECHNICAL, Page, Panel

PAGES = [
    Page("/robots", "Robots", "robots/robots.html", menu="main", order=30, roles=TECHNICAL),
    Page("/robots/{robot_id}", "Robot", "robots/robot.html", roles=TECHNICAL),
]
PANELS = [Panel("start", "robots/start.js", order=15)]
