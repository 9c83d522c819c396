"""Listing, starting and watching sessions."""

from flexgait_server.pages import Page, Panel

PAGES = [
    Page("/sessions", "Sessions", "sessions", menu="main", order=10),
    Page("/sessions/new", "Start a session", "start"),
    Page("/sessions/{session_id}/bedside", "Bedside", "bedside", menu="session", order=10),
    Page(
        "/sessions/{session_id}/signals",
        "Signals",
        "signals",
        menu="session",
        order=20,
        default_for=["engineer", "admin"],
    ),
]

PANELS = [
    Panel("start", "start/simulator.js", order=10),
    Panel("start", "start/stored.js", order=20),
    Panel("start", "start/upload.js", order=30),
]
