"""The clinical record of a session."""

from flexgait_server.site.page import Page

PAGES = [Page("record", "Record", "record/record.html", menu="session", order=25)]
