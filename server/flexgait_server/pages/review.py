"""Reviewing a session, and comparing two."""

from flexgait_server.pages import Page

PAGES = [
    Page("/sessions/{session_id}/review", "Review", "review", menu="session", order=30),
    Page("/sessions/{session_id}/compare", "Compare", "compare", menu="session", order=35),
]
