"""From a proposal to its approval, with no session running."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from flexgait_server.patients.tables import PatientRow
from tests.support.server import ok
from tests.support.tuning import (
    GENTLE,
    SHAKY,
    applied,
    approve,
    audit_of,
    fetch,
    leaves,
    rehearsed,
    send,
    tuning_of,
)


@pytest.fixture
def server(shared_server):
    return shared_server


@pytest.fixture
def patient(server):
    return server.add_patient()


def test_a_rehearsed_and_approved_change_becomes_the_current_version(server, patient):
    before = tuning_of(server, patient)
    proposal = rehearsed(server, patient, {"gait.step_height": 0.07})
    assert proposal["state"] == "pending"
    assert proposal["changes"] == [{"key": "gait.step_height", "before": 0.05, "after": 0.07}]
    walks = proposal["rehearsal"]
    assert walks["proposed"]["clearance"] > walks["current"]["clearance"] + 0.005
    assert tuning_of(server, patient) == before

    assert ok(approve(server, proposal))["state"] == "applied"
    after = tuning_of(server, patient)
    assert (after["version"], after["parent"], after["reason"]) == (2, 1, "The toe drags.")
    assert after["author"]["name"] == "engineer"
    assert after["values"] == before["values"] | {"gait.step_height": 0.07}
    assert [(entry["action"], entry["user_name"]) for entry in audit_of(server, patient)] == [
        ("tuning.proposed", "engineer"),
        ("tuning.pending", None),
        ("tuning.approved", "physiotherapist"),
        ("tuning.applied", None),
    ]
    assert "drags" not in str(audit_of(server, patient))


def test_gains_that_are_in_range_but_unstable_are_refused_with_the_reason(server, patient):
    before = tuning_of(server, patient)
    proposal = rehearsed(server, patient, SHAKY)
    assert proposal["state"] == "refused"
    assert "In the rehearsal" in proposal["message"]
    refusal = approve(server, proposal)
    assert refusal.status_code == 409
    assert proposal["message"] in refusal.json()["detail"]
    assert tuning_of(server, patient) == before


@pytest.mark.parametrize(
    "value",
    ['"0,15"', '"1,500"', '"2"', '""', "null", "true", "NaN", "Infinity", "1e999", "1e3", "-1", "[2]"],
)
def test_a_value_that_is_not_a_plain_number_within_bounds_is_refused(server, patient, value):
    body = f'{{"base_version": 1, "reason": "x", "changes": {{"observer.alpha": {value}}}}}'
    client, path = server.client("engineer"), f"/api/patients/{patient}/proposals"
    reply = client.post(path, content=body, headers={"Content-Type": "application/json"})
    assert reply.status_code == 422
    assert "observer.alpha" in reply.json()["detail"]
    assert ok(client.get(path)) == []


@pytest.mark.parametrize(
    ("changes", "reason", "cause"),
    [
        ({"observer.alfa": 2}, "x", "observer.alpha"),
        ({}, "x", "changes nothing"),
        ({"gait.step_height": 0.05}, "x", "changes nothing"),
        (GENTLE, " ", "reason"),
    ],
)
def test_a_proposal_needs_known_keys_a_change_and_a_reason(server, patient, changes, reason, cause):
    reply = send(server, patient, changes, reason=reason)
    assert reply.status_code == 422
    assert cause in reply.json()["detail"]


@pytest.mark.usefixtures("no_rehearsal")
class TestAfterTheRehearsal:
    def test_only_another_physiotherapist_approves(self, server, patient):
        proposal = rehearsed(server, patient, role="physiotherapist")
        for role in ("engineer", "admin", "physiotherapist"):
            assert approve(server, proposal, role).status_code == 403
        assert fetch(server, proposal)["state"] == "pending"
        assert ok(approve(server, proposal, name="colleague"))["decider"]["name"] == "colleague"

    def test_keys_that_are_not_sent_keep_their_values(self, server, patient):
        applied(server, patient, {"observer.alpha": 2})
        before = tuning_of(server, patient)["values"]
        applied(server, patient)
        assert tuning_of(server, patient)["values"] == before | GENTLE

    def test_the_second_editor_of_a_version_is_told_the_difference(self, server, patient):
        second = rehearsed(server, patient, {"observer.alpha": 2})
        applied(server, patient)
        assert (fetch(server, second)["state"], approve(server, second).status_code) == ("expired", 409)
        stale = send(server, patient, {"observer.alpha": 2}, base=1)
        assert (stale.status_code, stale.json()["version"]) == (409, 2)
        assert stale.json()["changes"] == [{"key": "gait.step_height", "before": 0.05, "after": 0.06}]
        assert send(server, patient, base=1).status_code == 409  # a retry that comes very late

    def test_requests_that_race_apply_one_change_once(self, make_server, database_url):
        server = make_server(database_url=database_url)
        patient = server.add_patient()
        server.client("engineer")
        with ThreadPoolExecutor(6) as pool:
            twins = list(pool.map(lambda _: ok(send(server, patient, base=1)), range(6)))
            assert len({twin["id"] for twin in twins}) == 1
            rivals = [leaves(server, twins[0], "checking"), rehearsed(server, patient, {"observer.alpha": 2})]
            replies = list(pool.map(lambda proposal: approve(server, proposal), rivals * 3))
        assert sorted(reply.status_code for reply in replies) == [200] * 3 + [409] * 3
        assert sorted(fetch(server, rival)["state"] for rival in rivals) == ["applied", "expired"]
        assert tuning_of(server, patient)["version"] == 2
        assert [entry["action"] for entry in audit_of(server, patient)].count("tuning.applied") == 1

    def test_a_physiotherapist_or_the_author_rejects(self, server, patient):
        for role in ("physiotherapist", "engineer"):
            proposal = rehearsed(server, patient)
            path = f"/api/proposals/{proposal['id']}/reject"
            assert server.client("engineer", "other").post(path).status_code == 403
            rejected = ok(server.client(role).post(path, json={"reason": "Not today."}))
            assert (rejected["state"], rejected["message"]) == ("rejected", "Not today.")
            assert approve(server, proposal).status_code == 409
        assert "Not today" not in str(audit_of(server, patient))

    def test_a_rehearsal_does_not_speak_for_a_patient_whose_mass_has_changed(self, server, patient):
        proposal = rehearsed(server, patient)
        server.store.call(lambda db: db.query(PatientRow).filter_by(id=patient).update({"mass_kg": 95}))
        assert "measurements" in approve(server, proposal).json()["detail"]
        assert fetch(server, proposal)["state"] == "expired"

    def test_a_request_that_nobody_approves_expires(self, make_server):
        server = make_server(proposal_lasts=timedelta(0))
        patient = server.add_patient()
        assert approve(server, rehearsed(server, patient)).json()["state"] == "expired"
        unasked = leaves(server, ok(send(server, patient)), "checking", "pending")
        assert (unasked["state"], unasked["message"]) == ("expired", "Nobody approved it in time.")
        assert tuning_of(server, patient)["version"] == 1
