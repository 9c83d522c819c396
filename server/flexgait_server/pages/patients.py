"""Patients, their progress, and the clinical record of a session."""

from flexgait_server.pages import Page

PAGES = [
    Page("/patients", "Patients", "patients", menu="main", order=15),
    Page("/patients/{patient_id}/overview", "Overview", "patient", menu="patient", order=10),
    Page("/patients/{patient_id}/progress", "Progress", "progress", menu="patient", order=20),
    Page("/sessions/{session_id}/record", "Record", "record", menu="session", order=25),
]
