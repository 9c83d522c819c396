"""What the diagnosis found in a session's sensors and in its log file."""

from flexgait_server.pages import Page, Panel

PAGES = [Page("/sessions/{session_id}/diagnosis", "Diagnosis", "diagnosis", menu="session", order=60)]
PANELS = [Panel("signals", "live/fault-notice.js")]
