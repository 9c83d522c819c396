"""The bedside's buttons that move the robot."""

from flexgait_server.auth.roles import Role
from flexgait_server.site.page import Panel

_CLINICIANS = (Role.PHYSIOTHERAPIST, Role.ADMIN)
PANELS = [
    Panel("bedside-controls", "motions/pad.js", roles=_CLINICIANS, style="motions/pad.css"),
    Panel("bedside-bar", "motions/brake.js", roles=_CLINICIANS, style="motions/brake.css"),
]
