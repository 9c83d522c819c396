"""Listing, starting and watching sessions."""

from flexgait_server.site.page import TECHNICAL, Page, Panel

PAGES = [
    Page("/sessions", "Sessions", "sessions/sessions.html", menu="main", order=10),
    Page("/sessions/new", "Start a session", "sessions/start/start.html"),
    Page("signals", "Signals", "sessions/live/signals.html", menu="session", order=20, default_for=TECHNICAL),
]
PANELS = [
    Panel("start", "sessions/start/stored.js", order=20),
    Panel("signals", "sessions/live/fault-notice.js"),
]
