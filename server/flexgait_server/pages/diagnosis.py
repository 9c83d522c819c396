"""What the diagnosis found in a session's sensors and in its log file."""

from flexgait_server.pages import Page, Panel

PAGES = [
    Page(
        "/sessions/{session_id}/diagnosis",
        "Diagnosis",
        "review/diagnosis.html",
        "review/diagnosis.js",
        "review/diagnosis.css",
        menu="session",
        order=60,
    )
]
PANELS = [Panel("signals", "sessions/live/fault-notice.js")]
