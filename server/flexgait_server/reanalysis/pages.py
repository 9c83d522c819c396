"""Other observers and gains on a stored session."""

from flexgait_server.site.page import TECHNICAL, Page

PAGES = [
    Page("reanalyse", "Re-analyse", "reanalysis/reanalyse.html", menu="session", order=70, roles=TECHNICAL)
]
