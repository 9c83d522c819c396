"""Listing, starting and watching sessions."""

from flexgait_server.pages import Page, Panel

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
        "/sessions/{session_id}/bedside",
        "Bedside",
        "clinic/bedside/bedside.html",
        "clinic/bedside/bedside.js",
        "clinic/bedside/bedside.css",
        menu="session",
        order=10,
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
    Panel("start", "simulator/start.js", order=10),
    Panel("start", "sessions/start/stored.js", order=20),
    Panel("start", "uploads/start.js", order=30),
]
