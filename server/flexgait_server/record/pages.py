"""The clinical record of a session."""

from flexgait_server.site.page import Page

PAGES = [Page("/sessions/{session_id}/record", "Record", "record/record.html", menu="session", order=25)]
