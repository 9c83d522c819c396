"""The bedside, and a patient's overview."""

from flexgait_server.site.page import Page

PAGES = [
    Page("bedside", "Bedside", "clinic/bedside/bedside.html", menu="session", order=10),
    Page("overview", "Overview", "clinic/patient.html", menu="patient", order=10),
]
