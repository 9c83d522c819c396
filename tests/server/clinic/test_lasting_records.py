"""Editing a patient changes nothing that an earlier session says."""

import re

from tests.support.releases import first_release
from tests.support.server import ok

THEN = {"affected_side": "left", "goals": "Fictional goal", "goal_steps": 2, "goal_walking_s": 60}
THEN |= {"date_of_birth": "1970-01-31", "diagnosis": "Fictional", "onset": "2020-02-29"}
THEN |= {"precautions": "Fictional precaution", "vital_limits": None}


def test_a_session_and_its_report_keep_the_goals_side_and_measurements_that_they_had(server):
    client, patient_id = server.client(), server.add_patient(**THEN)
    session_id = server.finished_session(patient_id)

    def report():
        return re.sub("Made by.*", "", client.get(f"/api/sessions/{session_id}/report").text)

    before = report()
    assert "(goal 2)" in before and "Affected side: left" in before and "70 kg" in before
    edit = {"base_version": 1, "affected_side": "right", "goal_steps": 200, "goal_walking_s": None}
    ok(client.patch(f"/api/patients/{patient_id}", json=edit | {"mass_kg": 75, "precautions": "Other"}))
    assert report() == before
    again = ok(client.post("/api/sessions", json={"source": "session", "session_id": session_id}))
    [visit] = ok(client.get(f"/api/patients/{patient_id}/progress"))["sessions"]
    assert server.session(session_id)["treatment"] == again["treatment"] == visit["treatment"] == THEN
    assert server.session(session_id, "engineer")["treatment"] == dict.fromkeys(THEN)


def test_an_older_session_takes_its_patients_present_values_once(tmp_path, make_server):
    server = make_server(
        first_release(tmp_path, "UPDATE patients SET goal_steps = 30, affected_side = 'both'")
    )
    ok(server.client().patch("/api/patients/1", json={"base_version": 1, "goal_steps": 200}))
    kept = server.session(1)["treatment"]
    assert (kept["goal_steps"], kept["affected_side"]) == (30, "both")
