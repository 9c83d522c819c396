"""The list of patients."""

from flexgait_server.site.page import Page

PAGES = [Page("/patients", "Patients", "patients/patients.html", menu="main", order=15)]
