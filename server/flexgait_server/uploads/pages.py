"""Starting a session on a log."""

from flexgait_server.site.page import Panel

PANELS = [Panel("start", "uploads/start.js", order=30)]
