"""Tuning a patient, and deciding on a change at the bedside."""

from flexgait_server.site.page import Page, Panel

PAGES = [
    Page(
        "/patients/{patient_id}/tuning",
        "Tuning",
        "tuning/tuning.html",
        menu="patient",
        order=30,
        default_for=["engineer"],
    ),
    Page(
        "/sessions/{session_id}/springs",
        "Springs",
        "tuning/springs.html",
        menu="session",
        order=70,
        roles=["engineer", "admin"],
    ),
]
PANELS = [
    Panel("bedside", "tuning/live.js", order=10, style="tuning/proposal.css"),
    Panel("signals", "tuning/live.js", order=10, style="tuning/proposal.css"),
    Panel("start-simulator", "tuning/start.js", order=10),
]
