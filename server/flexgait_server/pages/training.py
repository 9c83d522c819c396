"""Active training: the choices for a walk, and the patient's part in it."""

from flexgait_server.pages import Page, Panel

PAGES = [
    Page(
        "/sessions/{session_id}/training",
        "Training",
        "simulator/training/training.html",
        "simulator/training/training.js",
        "simulator/training/training.css",
        menu="session",
        order=22,
    )
]
PANELS = [
    Panel("start-simulator", "simulator/training/choices.js", order=5),
    Panel("bedside", "simulator/training/bedside.js", order=60),
]
