"""Vitals at the bedside, and in a session's record."""

from flexgait_server.site.page import CLINICIANS, Panel

PANELS = [
    Panel("bedside-care", "vitals/bedside.js", order=10, roles=CLINICIANS, style="vitals/vitals.css"),
    Panel("record-work", "vitals/record.js", order=60, roles=CLINICIANS, style="vitals/vitals.css"),
]
