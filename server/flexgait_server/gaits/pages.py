"""Planning a gait for a patient."""

from flexgait_server.site.page import Page

PAGES = [Page("gaits", "Gaits", "gaits/gaits.html", menu="patient", order=40)]
