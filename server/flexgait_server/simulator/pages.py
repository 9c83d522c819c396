"""Starting a simulated walk, and the patient's part in an active one."""

from flexgait_server.site.page import Page, Panel

PAGES = [Page("training", "Training", "simulator/training/training.html", menu="session", order=22)]
PANELS = [
    Panel("start", "simulator/start.js", order=10),
    Panel("start-simulator", "simulator/training/choices.js", order=5),
    Panel("bedside", "simulator/training/bedside.js", order=60),
]
