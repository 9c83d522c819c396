"""Tuning a patient, and deciding on a change at the bedside."""

from flexgait_server.site.page import TECHNICAL, Page, Panel

PAGES = [
    Page("tuning", "Tuning", "tuning/tuning.html", menu="patient", order=30, default_for=["engineer"]),
    Page("springs", "Springs", "tuning/springs.html", menu="session", order=70, roles=TECHNICAL),
]
PANELS = [
    Panel("bedside", "tuning/live.js", order=10, style="tuning/proposal.css"),
    Panel("signals", "tuning/live.js", order=10, style="tuning/proposal.css"),
    Panel("start-simulator", "tuning/start.js", order=10),
]
