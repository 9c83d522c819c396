"""Who looked at a patient's data."""

import pytest
from sqlalchemy import exc

from flexgait_server.app import PATIENT_OF
from flexgait_server.audit import service as audit
from flexgait_server.audit.viewings import Viewings
from flexgait_server.auth.tables import User
from flexgait_server.gaits.tables import GaitRow
from flexgait_server.tuning.tables import ProposalRow
from tests.support.samples import ramp
from tests.support.server import ok


@pytest.fixture
def server(shared_server):
    return shared_server


@pytest.fixture
def patient_id(server):
    return server.add_patient()


def viewings_of(server, patient_id):
    """Oldest first."""
    entries = ok(server.client("admin").get("/api/audit", params={"patient_id": patient_id}))
    return [(each["user_name"], each["action"]) for each in entries[::-1] if each["action"] != "patient.add"]


def test_a_page_that_asks_again_and_again_leaves_one_entry_for_each_user(server, patient_id):
    session_id = server.stored_session(ramp(1), patient_id)
    for role in ("engineer", "physiotherapist", "engineer"):
        for path in (f"+0{session_id}/channels", f"{session_id}", f"{session_id}/events"):
            ok(server.client(role).get(f"/api/sessions/{path}"))
    assert viewings_of(server, patient_id) == [
        ("engineer", "session.view"),
        ("physiotherapist", "session.view"),
    ]


def test_a_later_look_is_a_new_entry(server, patient_id):
    times_s = (0, 899, 901, 902, 5000)
    viewings, counts = Viewings(server.store, PATIENT_OF, iter(times_s).__next__), []
    for _ in times_s:
        viewings.note_path(User(id=99, name="reader"), {"patient_id": str(patient_id)})
        counts.append(len(viewings_of(server, patient_id)))
    assert counts == [1, 1, 2, 2, 3]


def test_a_gait_or_a_proposal_is_entered_under_its_patient(server, patient_id):
    engineer = server.client("engineer")
    own = {"patient_id": patient_id, "author_id": ok(engineer.get("/api/auth/me"))["id"], "state": "refused"}
    gait = GaitRow(**own, parameters={}, measurements={}, tuning_version=1)
    proposal = ProposalRow(**own, reason="Quicker", base_version=1, tuning={}, changes=[], conditions={})
    server.store.call(lambda db: db.add_all([gait, proposal]))
    engineer.get(f"/api/gaits/{gait.id}/file")
    engineer.get(f"/api/proposals/{proposal.id}")
    assert viewings_of(server, patient_id) == [("engineer", "patient.view")] * 2


def test_a_refused_call_leaves_no_entry(server, patient_id):
    assert server.client("engineer").get(f"/api/patients/{patient_id}/scores").status_code == 403
    assert server.client().get("/api/patients/one").status_code == 422
    assert viewings_of(server, patient_id) == []


def test_asking_for_a_patient_who_is_not_there_yet_hides_no_later_look(server, patient_id):
    path = f"/api/patients/{patient_id + 1}/tuning"
    assert server.client("engineer").get(path).status_code == 404
    assert server.add_patient() == patient_id + 1
    ok(server.client("engineer").get(path))
    assert viewings_of(server, patient_id + 1) == [("engineer", "patient.view")]


def test_a_full_disk_keeps_no_one_from_a_session_and_the_entry_follows(
    server, patient_id, monkeypatch, caplog
):
    path = f"/api/sessions/{server.stored_session(ramp(1), patient_id)}"

    def full(*_, **__):
        raise exc.OperationalError("INSERT", None, OSError("disk is full"))

    with monkeypatch.context() as patch:
        patch.setattr(audit, "record", full)
        ok(server.client().get(path))
    assert "could not record" in caplog.text and viewings_of(server, patient_id) == []
    ok(server.client().get(path))
    assert viewings_of(server, patient_id) == [("physiotherapist", "session.view")]
