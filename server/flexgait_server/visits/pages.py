"""A patient's progress, and what a session's record shows of its work and its visit."""

from flexgait_server.site.page import Page, Panel

PAGES = [Page("progress", "Progress", "visits/progress.html", menu="patient", order=20)]
PANELS = [Panel("record-work", "visits/record.js", style="visits/visits.css")]
