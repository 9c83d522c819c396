"""Short ways to a stored robot and its link."""

from tests.support.server import ok


def add_robot(server, name="Exoskeleton 1", profile=None, urdf=None):
    """The reply to adding these texts, or with none the built-in exoskeleton."""
    files = {"profile": ("robot.toml", profile), "urdf": ("robot.urdf", urdf)} if profile else None
    form = {"name": name, "built_in": profile is None}
    return server.client("engineer").post("/api/robots", data=form, files=files)


def robot_with_token(server, *arguments):
    robot_id = ok(add_robot(server, *arguments))["id"]
    return robot_id, ok(server.client("engineer").post(f"/api/robots/{robot_id}/token"))["token"]


def await_robot(server, robot_id, patient_id):
    """The id of a session that waits for the robot."""
    body = {"source": "device", "robot_id": robot_id, "patient_id": patient_id}
    return ok(server.client().post("/api/sessions", json=body))["id"]


def events(server, session_id, kind):
    return ok(server.client().get(f"/api/sessions/{session_id}/events", params={"kind": kind}))
