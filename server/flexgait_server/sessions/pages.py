"""Listing, starting and watching sessions."""

from flexgait_server.site.page import Page, Panel

PAGES = [
    Page("/sessions", "Sessions", "sessions/sessions.html", menu="main", order=10),
    Page("/sessions/new", "Start a session", "sessions/start/start.html"),
    Page(
        "/sessions/{session_id}/signals",
        "Signals",
        "sessions/live/signals.html",
        menu="session",
        order=20,
        default_for=["engineer", "admin"],
    ),
]
PANELS = [
    Panel("start", "sessions/start/stored.js", order=20),
    Panel("signals", "sessions/live/fault-notice.js"),
]
