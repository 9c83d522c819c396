"""What `flexgait demo` sets up: two users, and a fictional patient who is already walking."""

from pathlib import Path

from flexgait_server.clinic.demo_history import LIVE_PATIENT, demo_patient, demo_user
from flexgait_server.errors import StoreError
from flexgait_server.hooks import demo_started
from flexgait_server.roles import Role
from flexgait_server.security import credentials
from flexgait_server.services import Services
from flexgait_server.store.tables.sessions import SessionRow

_STEPS = 2500  # a walk records 1 MB a second, so a demo that is left running must end by itself
_MARK = "this-is-a-demo"


def mark_as_demo(data: Path) -> None:
    """Refuse a directory of real data, to which the demo's links would let anyone in."""
    if data.exists() and any(data.iterdir()) and not (data / _MARK).exists():
        raise StoreError(f"{data} holds something other than a demo. Give an empty directory.")
    data.mkdir(mode=0o700, parents=True, exist_ok=True)
    (data / _MARK).touch()


def start(services: Services) -> dict[Role, str]:
    """Start the walk, and return for each role the path of a one-time link to it."""
    with services.store.transaction() as db:
        patient = demo_patient(db, LIVE_PATIENT)
        patient.archived = False
        session = SessionRow(
            source="simulator",
            simulated=True,
            options={"steps": _STEPS},
            patient=patient,
            measurements=patient.measurements,
        )
        services.sessions.start(db, session, {})
        links = {}
        for role in (Role.PHYSIOTHERAPIST, Role.ENGINEER):
            user = demo_user(db, role)
            links[role] = credentials.issue_link(db, user, f"/sessions/{session.id}")
    for handler in demo_started.handlers():
        services.store.call(handler)
    return links
