"""The bedside's buttons that move the robot."""

from flexgait_server.site.page import CLINICIANS, Panel

PANELS = [
    Panel("bedside-controls", "motions/pad.js", roles=CLINICIANS, style="motions/pad.css"),
    Panel("bedside-bar", "motions/brake.js", roles=CLINICIANS, style="motions/brake.css"),
]
