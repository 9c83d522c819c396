"""Short ways to a stored robot and its link."""

import re
from itertools import count

from flexgait_server.robots.tables import RunRow
from flexgait_server.sessions.tables import SessionRow
from tests.support.bipeds import EXAMPLES
from tests.support.server import ok

_NUMBERS = count(1)


def add_robot(server, name="Exoskeleton 1", profile=None, urdf=None):
    """The reply to adding these texts, or with none the built-in exoskeleton."""
    files = {"profile": ("robot.toml", profile), "urdf": ("robot.urdf", urdf)} if profile else None
    form = {"name": name, "built_in": profile is None}
    return server.client("engineer").post("/api/robots", data=form, files=files)


def add_biped(server, motors=True):
    """The id of a new robot that is nothing like the built-in one. Without motors it cannot be simulated."""
    return ok(add_robot(server, f"Biped {next(_NUMBERS)}", *biped_files(motors)))["id"]


def biped_files(motors=True):
    profile, urdf = ((EXAMPLES / "biped" / name).read_text() for name in ("robot.toml", "biped.urdf"))
    return profile if motors else re.sub(r"armature = [\d.]+", "armature = 0", profile), urdf


def robot_with_token(server, *arguments):
    robot_id = ok(add_robot(server, *arguments))["id"]
    return robot_id, ok(server.client("engineer").post(f"/api/robots/{robot_id}/token"))["token"]


def await_robot(server, robot_id, patient_id):
    """The id of a session that waits for the robot."""
    body = {"source": "device", "robot_id": robot_id, "patient_id": patient_id}
    return ok(server.client().post("/api/sessions", json=body))["id"]


def past_walk(server, patient_id, profile, urdf, run="a-past-run"):
    """A new robot, in which this patient has had a session. With no `run`, the robot never joined it."""
    robot = ok(add_robot(server, f"Robot {next(_NUMBERS)}", profile, urdf))
    with server.store.transaction() as db:
        db.add(session := SessionRow(patient_id=patient_id, source="device", state="finished"))
        db.flush()
        db.add(RunRow(session_id=session.id, robot_id=robot["id"], run=run))
    return robot


def events(server, session_id, kind):
    return ok(server.client().get(f"/api/sessions/{session_id}/events", params={"kind": kind}))
