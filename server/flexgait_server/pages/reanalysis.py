"""Other observers and gains on a stored session."""

from flexgait_server.pages import Page

PAGES = [
    Page(
        "/sessions/{session_id}/reanalyse",
        "Re-analyse",
        "reanalyse",
        menu="session",
        order=70,
        roles=["engineer", "admin"],
    )
]
