"""Short ways through the tuning routes. Workers import it for the stand-ins, so its imports stay light."""

import time

from flexgait_server.design.work import suggest
from flexgait_server.robots.search import find_tuning
from tests.support.replies import ok
from tests.support.waiting import COMPILE_S, wait_for

GENTLE = {"gait.step_height": 0.06}
SHAKY = {"joints.sagittal_hip.kd_link": 4000, "joints.frontal_hip.k_link": 100_000}


def tuning_of(server, patient_id, **query):
    return ok(server.client("engineer").get(f"/api/patients/{patient_id}/tuning", params=query))


def send(server, patient_id, changes=GENTLE, base=None, role="engineer", reason="The toe drags.", **robot):
    """The reply to a proposal."""
    base = tuning_of(server, patient_id, **robot)["version"] if base is None else base
    body = {"base_version": base, "changes": changes, "reason": reason, **robot}
    return server.client(role).post(f"/api/patients/{patient_id}/proposals", json=body)


def fetch(server, proposal):
    return ok(server.client("engineer").get(f"/api/proposals/{proposal['id']}"))


def leaves(server, proposal, *states):
    """The proposal, once it is in none of these states."""

    def look():
        found = fetch(server, proposal)
        return found["state"] not in states and found

    return wait_for(look, f"the proposal to leave {states}", COMPILE_S)


def rehearsed(server, patient_id, changes=GENTLE, **others):
    return leaves(server, ok(send(server, patient_id, changes, **others)), "checking")


def approve(server, proposal, role="physiotherapist", name=None):
    return server.client(role, name).post(f"/api/proposals/{proposal['id']}/approve")


def applied(server, patient_id, changes=GENTLE, **robot):
    proposal = rehearsed(server, patient_id, changes, **robot)
    proposal = leaves(server, ok(approve(server, proposal)), "approved")
    assert proposal["state"] == "applied", proposal["message"]
    return proposal


def audit_of(server, patient_id):
    """Oldest first."""
    query = {"patient_id": patient_id, "action": "tuning."}
    return ok(server.client("admin").get("/api/audit", params=query))[::-1]


def pass_unrehearsed(report, conditions, proposed, current):
    """Stands in for the rehearsal where a test is about what follows it, or forces a bad set past it."""
    return {"passed": True, "reasons": [], "proposed": None, "current": None}


def suggest_unsearched(report, conditions, current, start, base_version, robot_id):
    """Stands in for the search, which has tests of its own. It finds something from LQR only."""
    report("Rehearsing other gains", 0.5)
    found = {"joints.knee.k_motor": 26_000.0} if start == "lqr" else {}
    return {"values": current | found, "start": start, "base_version": base_version, "robot_id": robot_id}


def suggest_briefly(report, *arguments):
    """The real search, over one of its ten knobs."""
    from flexgait.simulation import suggestion

    suggestion._KNOBS["compensated"] = ("joints.frontal_hip.k*_link",)
    return suggest(report, *arguments)


def tune_briefly(report, files):
    """The real search for a robot's default, over one of its knobs, and with no narrowing of limits."""
    from flexgait.simulation import first_tuning

    first_tuning._KNOBS = {"joints.frontal_hip.k[_i]*link": 1}
    first_tuning._narrowed = lambda trials, tuning, report: tuning
    return find_tuning(report, files)


def tune_unsearched(report, files):
    return {"values": {"observer.alpha": 1.75}, "reasons": [], "files_sha256": files.digest}


def tune_for_ever(report, files):
    report("Trying gains", 0.25)
    time.sleep(COMPILE_S)


def fall(server, session_id):
    """Push a simulated walk over."""
    push = {"force_n": [2000, 2000, 0], "duration_s": 1}
    ok(server.client().post(f"/api/sessions/{session_id}/push", json=push))
    assert server.ended(session_id)["outcome"] == "fall"
