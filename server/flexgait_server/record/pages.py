"""The clinical record of a session."""

from flexgait_server.site.page import CLINICIANS, Page, Panel

PAGES = [Page("record", "Record", "record/record.html", menu="session", order=25)]
PANELS = [Panel("record-top", "record/precautions.js", roles=CLINICIANS)]
