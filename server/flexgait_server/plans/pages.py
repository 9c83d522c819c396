"""A patient's plan on their page, and the places where a session becomes one or follows it."""

from flexgait_server.site.page import CLINICIANS, Panel

PANELS = [
    Panel("patient", "plans/card.js", roles=CLINICIANS, style="plans/plans.css"),
    Panel("bedside", "plans/offer.js", order=5, roles=CLINICIANS),
    Panel("bedside-care", "plans/save.js", roles=CLINICIANS, style="plans/plans.css"),
    Panel("record-actions", "plans/save.js", roles=CLINICIANS, style="plans/plans.css"),
]
