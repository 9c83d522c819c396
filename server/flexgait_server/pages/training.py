"""Active training: the choices for a walk, and the patient's part in it."""

from flexgait_server.pages import Page, Panel

PAGES = [Page("/sessions/{session_id}/training", "Training", "training", menu="session", order=22)]
PANELS = [
    Panel("start-simulator", "training/choices.js", order=5),
    Panel("bedside", "training/bedside.js", order=60),
]
