"""From the approval to the running core, and back."""

import os
import signal
from datetime import timedelta

import numpy as np
import pytest

from flexgait_server.runner import journal
from flexgait_server.runner.journal import Event
from flexgait_server.store.tables.sessions import SessionRow
from flexgait_server.store.tables.tuning import ProposalRow
from flexgait_server.tuning import cores
from tests.support.server import ok, running_server
from tests.support.tuning import SHAKY, applied, approve, audit_of, fetch, leaves, rehearsed, tuning_of
from tests.support.waiting import wait_for

pytestmark = pytest.mark.usefixtures("no_rehearsal")


def core_of(server, patient):
    return tuning_of(server, patient)["sessions"][0]


def cut_short(server, session):
    os.kill(server.services.sessions.pid(session), signal.SIGTERM)
    return server.ended(session)


def test_a_change_is_read_back_from_the_walk_and_a_rerun_gives_the_stored_estimates(shared_server):
    server, patient = shared_server, shared_server.add_patient()
    applied(server, patient, {"observer.alpha": 3})
    session = server.walk(patient)
    proposal = applied(server, patient, {"observer.beta": 0.6, "stabilizer.dcm_gain_y": 3})
    assert (proposal["version"], proposal["session_id"]) == (3, session)
    wait_for(lambda: (core := core_of(server, patient))["version"] == 3 and not core["ramping"])
    core = core_of(server, patient)
    assert (core["first_version"], core["good_version"], core["differs"], core["current"]) == (
        2,
        2,
        False,
        True,
    )
    cut_short(server, session)

    events = ok(server.client().get(f"/api/sessions/{session}/events", params={"kind": "tuning_status"}))
    assert events[0]["data"]["values"]["observer.alpha"] == 3
    assert events[-1]["data"]["values"] == tuning_of(server, patient)["values"]
    stored = server.export(session)
    time, version = stored["time"].to_numpy(), stored["tuning.version"].to_numpy()
    assert np.array_equal(version, np.where(time >= proposal["applied_s"], 3, 2))

    again = ok(server.client().post("/api/sessions", json={"source": "session", "session_id": session}))["id"]
    server.ended(again)
    rerun = server.export(again)
    for name in ("tilt.pelvis.x", "deform.left_ankle.y", "toe.z"):
        assert np.array_equal(rerun[name].to_numpy(), stored[name].to_numpy()), name


def test_a_bad_set_forced_past_the_check_is_undone_by_the_core_and_the_reason_kept(shared_server):
    server, patient = shared_server, shared_server.add_patient()
    good, session = tuning_of(server, patient), server.walk(patient)
    proposal = leaves(server, ok(approve(server, rehearsed(server, patient, SHAKY))), "approved", "applied")
    assert proposal["state"] == "reverted"
    assert "vibrated" in proposal["message"]
    assert proposal["applied_s"] < proposal["reverted_s"]
    after = tuning_of(server, patient)
    assert (after["version"], after["parent"], after["values"]) == (3, 2, good["values"])
    assert proposal["message"] in after["reason"]
    assert (core_of(server, patient)["version"], core_of(server, patient)["current"]) == (1, True)
    assert audit_of(server, patient)[-1]["details"]["cause"] == proposal["message"]

    assert applied(server, patient)["version"] == 4
    assert cut_short(server, session)["outcome"] == "shutdown"


def test_a_core_that_dies_before_it_confirms_changes_nothing(shared_server):
    server, patient = shared_server, shared_server.add_patient()
    pid = server.services.sessions.pid(server.walk(patient))
    sent, waiting = rehearsed(server, patient), rehearsed(server, patient, {"observer.alpha": 2})
    os.kill(pid, signal.SIGSTOP)
    try:
        assert ok(approve(server, sent))["state"] == "approved"
        assert "on its way" in approve(server, waiting).json()["detail"]
        assert tuning_of(server, patient)["version"] == 1
    finally:
        os.kill(pid, signal.SIGKILL)
    assert leaves(server, sent, "approved")["state"] == fetch(server, waiting)["state"] == "expired"

    session = server.walk(patient, at_least_s=0.3)
    assert (core_of(server, patient)["version"], core_of(server, patient)["waiting"]) == (1, None)
    assert applied(server, patient)["version"] == 3  # the dead core may have run on 2
    cut_short(server, session)


def test_an_approval_that_reaches_the_core_late_is_not_applied(make_server):
    server = make_server(approval_lasts=timedelta(0))
    patient = server.add_patient()
    session = server.walk(patient)
    assert leaves(server, ok(approve(server, rehearsed(server, patient))), "approved")["state"] == "expired"
    path = f"/api/sessions/{session}/events?kind=tuning_refused"
    assert "too late" in wait_for(lambda: ok(server.client().get(path)))[0]["data"]["detail"]
    assert tuning_of(server, patient)["version"] == core_of(server, patient)["version"] == 1


def test_the_controller_is_chosen_switched_and_rehearsed(shared_server):
    server, patient = shared_server, shared_server.add_patient()
    session = server.walk(patient, controller="rigid", imperfections="harsh")
    proposal = rehearsed(server, patient)
    assert proposal["conditions"]["options"] == {"controller": "rigid"}
    ok(server.client().post(f"/api/sessions/{session}/controller", json={"controller": "compensated"}))
    wait_for(lambda: core_of(server, patient)["controller"] == "compensated")
    assert "another controller" in approve(server, proposal).json()["detail"]
    server.wait(session, lambda session: session["duration_s"] > 2.3)
    cut_short(server, session)
    assert server.export(session)["compensation"][-1].as_py() > 0


APPLIED = ("tuning_applied", {"version": 2})
STATUS = ("tuning_status", {"version": 2, "good_version": 1, "waiting": None, "ramping": True})
REVERTED = ("tuning_reverted", {"version": 2, "good_version": 1, "reason": "It shook."})
FELL = (journal.ENDED, {"outcome": "fall"})


@pytest.mark.parametrize(
    ("heard_by_nobody", "state", "version", "step_height"),
    [
        ([], "expired", 1, 0.05),
        ([APPLIED, STATUS], "applied", 2, 0.06),
        ([APPLIED, STATUS, REVERTED], "reverted", 3, 0.05),
        ([APPLIED, STATUS, FELL], "reverted", 3, 0.05),
    ],
)
def test_after_the_server_was_killed_the_cores_journal_decides(
    tmp_path, heard_by_nobody, state, version, step_height
):
    with running_server(tmp_path) as server:
        patient = server.add_patient()
        unapproved = rehearsed(server, server.add_patient())
        with server.store.transaction() as db:
            session = SessionRow(patient_id=patient, source="simulator", state="running")
            db.add(session)
            db.flush()
            cores.enrol(db, session)
        proposal = ok(approve(server, rehearsed(server, patient)))
        assert server.store.call(lambda db: db.get(ProposalRow, proposal["id"]).state) == "approved"
        folder = server.folder(session.id)
    folder.path.mkdir()
    for number, (kind, data) in enumerate(heard_by_nobody, 1):
        journal.append(folder.journal, Event(number, kind, float(number), data))

    with running_server(tmp_path) as server:
        tuning = tuning_of(server, patient)
        assert fetch(server, proposal)["state"] == state
        assert (tuning["version"], tuning["values"]["gait.step_height"]) == (version, step_height)
        assert fetch(server, unapproved)["state"] == "expired"
