"""Other observers and gains on a stored session."""

from flexgait_server.site.page import Page

PAGES = [
    Page(
        "/sessions/{session_id}/reanalyse",
        "Re-analyse",
        "reanalysis/reanalyse.html",
        menu="session",
        order=70,
        roles=["engineer", "admin"],
    )
]
