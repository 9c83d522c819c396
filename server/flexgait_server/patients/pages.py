"""The list of patients."""

from flexgait_server.site.page import Page

PAGES = [
    Page("/patients", "Patients", "patients/patients.html", "patients/patients.js", menu="main", order=15)
]
