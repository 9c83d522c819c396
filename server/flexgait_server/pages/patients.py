"""Patients, their progress, and the clinical record of a session."""

from flexgait_server.pages import Page

PAGES = [
    Page("/patients", "Patients", "patients/patients.html", "patients/patients.js", menu="main", order=15),
    Page(
        "/patients/{patient_id}/overview",
        "Overview",
        "clinic/patient.html",
        "clinic/patient.js",
        "clinic/patient.css",
        menu="patient",
        order=10,
    ),
    Page(
        "/patients/{patient_id}/progress",
        "Progress",
        "clinic/progress.html",
        "clinic/progress.js",
        "clinic/progress.css",
        menu="patient",
        order=20,
    ),
    Page(
        "/sessions/{session_id}/record",
        "Record",
        "record/record.html",
        "record/record.js",
        "record/record.css",
        menu="session",
        order=25,
    ),
]
