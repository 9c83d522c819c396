"""The bedside, and a patient's overview and progress."""

from flexgait_server.site.page import Page

PAGES = [
    Page("bedside", "Bedside", "clinic/bedside/bedside.html", menu="session", order=10),
    Page("overview", "Overview", "clinic/patient.html", menu="patient", order=10),
    Page("progress", "Progress", "clinic/progress.html", menu="patient", order=20),
]
