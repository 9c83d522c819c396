"""Reviewing a session, comparing two, and what the diagnosis found."""

from contextlib import suppress

from fastapi import Request

from flexgait.errors import LogError
from flexgait_server.api.deps import id_in
from flexgait_server.review.recordings import recording_of
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.site.page import Page
from flexgait_server.store.database import AWAY, Store


def _open_recording(request: Request) -> None:
    """A long one is slow to open, which can be done while the browser loads the scripts."""
    store: Store = request.app.state.store
    if (session_id := id_in(request.path_params["session_id"])) is None:
        return
    with suppress(LogError, *AWAY):  # the script's own requests report them
        session = store.call(lambda db: db.get(SessionRow, session_id))
        if session and (recording := recording_of(request.app.state.sessions, session)):
            start_s = recording.start_s  # this loads the index, which is all that an overview needs
            if "from" in request.query_params:
                recording.read(["time"], start_s, start_s)


PAGES = [
    Page("review", "Review", "review/review.html", menu="session", order=30, prepare=_open_recording),
    Page("compare", "Compare", "review/compare/compare.html", menu="session", order=35),
    Page("diagnosis", "Diagnosis", "review/diagnosis.html", menu="session", order=60),
]
