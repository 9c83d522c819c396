"""The bedside, and a patient's overview and progress."""

from flexgait_server.site.page import Page

PAGES = [
    Page(
        "/sessions/{session_id}/bedside", "Bedside", "clinic/bedside/bedside.html", menu="session", order=10
    ),
    Page("/patients/{patient_id}/overview", "Overview", "clinic/patient.html", menu="patient", order=10),
    Page("/patients/{patient_id}/progress", "Progress", "clinic/progress.html", menu="patient", order=20),
]
