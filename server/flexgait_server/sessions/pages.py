"""Listing, starting and watching sessions."""

from flexgait_server.site.page import Page, Panel

PAGES = [
    Page("/sessions", "Sessions", "sessions/sessions.html", "sessions/sessions.js", menu="main", order=10),
    Page(
        "/sessions/new",
        "Start a session",
        "sessions/start/start.html",
        "sessions/start/start.js",
        "sessions/start/start.css",
    ),
    Page(
        "/sessions/{session_id}/signals",
        "Signals",
        "sessions/live/signals.html",
        "sessions/live/signals.js",
        "sessions/live/signals.css",
        menu="session",
        order=20,
        default_for=["engineer", "admin"],
    ),
]
PANELS = [
    Panel("start", "sessions/start/stored.js", order=20),
    Panel("signals", "sessions/live/fault-notice.js"),
]
