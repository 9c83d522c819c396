"""On the live pages: what has failed, what the robot does about it, and Resume."""

from flexgait_server.site.page import Panel

PANELS = [
    Panel(slot, "safety/panel.js", order=0, style="safety/panel.css") for slot in ("bedside", "signals")
]
