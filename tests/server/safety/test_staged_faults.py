"""Faults that are staged in a simulated session, and what follows them."""

import pytest

from tests.support import tuning
from tests.support.devices import events
from tests.support.server import COMPILE_S, ok
from tests.support.waiting import wait_for

pytestmark = pytest.mark.usefixtures("short_walks")


@pytest.fixture(autouse=True)
def patient_commands(monkeypatch):
    monkeypatch.setattr("flexgait_server.actions.expiry.COMMAND_S", COMPILE_S)


def stage(server, session_id, fault):
    return server.client("engineer").post(f"/api/sessions/{session_id}/faults", json={"fault": fault})


def reaches(server, session_id, kind, **fields):
    def look():
        return next(
            (each for each in events(server, session_id, kind) if fields.items() <= each["data"].items()),
            None,
        )

    return wait_for(look, f"{kind} {fields}")


@pytest.mark.usefixtures("no_rehearsal")
def test_a_staged_fault_halts_the_walk_until_it_is_mended_and_a_clinician_resumes(shared_server):
    server, patient_id = shared_server, shared_server.add_patient()
    session_id = server.walk(patient_id, at_least_s=2)
    path, clinician, engineer = f"/api/sessions/{session_id}", server.client(), server.client("engineer")
    proposal = tuning.rehearsed(server, patient_id)
    assert "not halted" in clinician.post(f"{path}/resume").text
    for fault, cause in (("imu.nowhere:frozen", "nowhere"), ("imu.pelvis:tired", "tired")):
        refusal = stage(server, session_id, fault)
        assert refusal.status_code == 422 and cause in refusal.text

    ok(stage(server, session_id, "gyro.left_tibia.x:missing"))
    reaches(server, session_id, "safe_stop", stage="halted")
    failure = reaches(server, session_id, "sensor_health", sensor="imu.left_tibia", condition="missing")
    assert failure["data"]["staged"] and not failure["data"]["urgent"]
    refusal = clinician.post(f"{path}/resume")
    assert refusal.status_code == 409 and "the motion sensor on the left shin" in refusal.text
    assert tuning.approve(server, proposal).status_code == 409

    ok(engineer.delete(f"{path}/faults"))
    reaches(server, session_id, "sensor_health", condition="sound")
    assert engineer.post(f"{path}/resume").status_code == 403
    late = clinician.post(f"{path}/resume", headers={"Flexgait-Meant-At": "0"})
    assert (
        late.status_code == 409 and events(server, session_id, "safe_stop")[-1]["data"]["stage"] == "halted"
    )
    ok(clinician.post(f"{path}/resume"))
    resumed_s = reaches(server, session_id, "safe_stop", stage="resumed")["time_s"]
    ok(tuning.approve(server, proposal))
    assert tuning.leaves(server, proposal, "approved")["state"] == "applied"
    wait_for(lambda: ok(clinician.get(f"{path}/steps", params={"start_s": resumed_s})), "a step")
    [alert] = [each for each in ok(clinician.get(f"{path}/alerts")) if each["kind"] == "sensor_fault"]
    assert (alert["message"], alert["acknowledged_by"]) == (failure["data"]["what"], "physiotherapist")

    ok(stage(server, session_id, "force.right_back_in:missing"))
    reaches(server, session_id, "sensor_health", sensor="force.right_back_in")
    assert server.stop(session_id)["outcome"] == "halted"
    assert tuning.fetch(server, proposal)["state"] == "reverted", "its trial was cut short"
    assert events(server, session_id, "analyser_fault") == []
    report = clinician.get(f"{path}/report").text
    assert report.count("on the left shin gives no readings. This was staged. It worked again at") == 1
    assert "under the right foot (back, inner)" in report and "the walk was not resumed" in report
    audit = ok(
        server.client("admin").get("/api/audit", params={"patient_id": patient_id, "action": "session."})
    )
    done = [
        (each["action"], each["user_name"])
        for each in audit
        if each["action"].endswith(("fault", "faults", "resume"))
    ]
    assert done[::-1] == [
        ("session.stage_fault", "engineer"),
        ("session.mend_faults", "engineer"),
        ("session.resume", "physiotherapist"),
        ("session.stage_fault", "engineer"),
    ]


def test_a_walk_that_was_refused_says_so_and_a_dead_encoder_is_urgent(shared_server):
    session_id = shared_server.finished_session(faults=["q.left_transverse_hip:missing@0.2"])
    session, client = shared_server.session(session_id), shared_server.client()
    assert session["outcome"] == "halted" and "took no step" in session["message"]
    [alert] = ok(client.get(f"/api/sessions/{session_id}/alerts"))
    assert alert["urgent"] and alert["message"].startswith("The angle sensor of the left hip")
    assert alert["time_s"] < 0.35
    assert "not running" in client.post(f"/api/sessions/{session_id}/resume").text
