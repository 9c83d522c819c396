"""From the approval to the running core, and back."""

import os
import signal
from datetime import timedelta
from functools import partial

import numpy as np
import pytest

from flexgait_server.runner import journal
from flexgait_server.sessions import running
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.tuning import cores, versions
from tests.support import tasks
from tests.support.server import ok, running_server
from tests.support.tuning import SHAKY, applied, approve, audit_of, fetch, leaves, rehearsed, tuning_of
from tests.support.waiting import wait_for

pytestmark = pytest.mark.usefixtures("no_rehearsal", "short_walks")


def core_of(server, patient):
    return tuning_of(server, patient)["sessions"][0]


def test_a_change_is_read_back_from_the_walk_and_a_rerun_gives_the_stored_estimates(shared_server):
    server, patient = shared_server, shared_server.add_patient()
    applied(server, patient, {"observer.alpha": 3})
    session = server.walk(patient)
    proposal = applied(server, patient, {"observer.beta": 0.6, "stabilizer.dcm_gain_y": 3})
    assert (proposal["version"], proposal["session_id"]) == (3, session)
    core = wait_for(
        lambda: (core := core_of(server, patient))["version"] == 3 and not core["ramping"] and core
    )
    assert (core["first_version"], core["differs"], core["current"]) == (2, False, True)
    server.cut_short(session)
    assert fetch(server, proposal)["state"] == "applied", "its core was heard to the end"

    events = ok(server.client().get(f"/api/sessions/{session}/events", params={"kind": "tuning_status"}))
    assert events[0]["data"]["values"]["observer.alpha"] == 3
    assert next(each["data"] for each in events if each["data"]["version"] == 3)["good_version"] == 2
    reported = [each["data"]["values"] for each in events if each["data"]["values"]]  # not by a trial's end
    assert reported[-1] == tuning_of(server, patient)["values"]
    stored = server.export(session)
    time, version = stored["time"].to_numpy(), stored["tuning.version"].to_numpy()
    assert np.array_equal(version, np.where(time >= proposal["applied_s"], 3, 2))
    taken = ok(server.client().get(f"/api/sessions/{session}/steps"))
    first = next((step["number"] for step in taken if step["tuning_version"] == 3), None)
    assert first == fetch(server, proposal)["first_step"]
    assert first == ok(server.client().get(f"/api/sessions/{session}/tuning"))["first_step"]

    again = ok(server.client().post("/api/sessions", json={"source": "session", "session_id": session}))["id"]
    server.wait(again, lambda session: session["duration_s"] > proposal["applied_s"] + 0.5)
    server.stop(again)
    rerun = server.export(again)
    for name in ("tilt.pelvis.x", "deform.left_ankle.y", "toe.z"):
        assert np.array_equal(rerun[name].to_numpy(), stored[name].to_numpy()[: len(rerun)]), name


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
    assert server.cut_short(session)["outcome"] == "shutdown"


def test_a_core_that_is_killed_as_it_undoes_a_change_leaves_the_good_values_current(
    shared_server, monkeypatch
):
    monkeypatch.setattr(running, "enter", partial(tasks.enter_and_die_before, "tuning_reverted"))
    server, patient = shared_server, shared_server.add_patient()
    good, session = tuning_of(server, patient), server.walk(patient)
    proposal = ok(approve(server, rehearsed(server, patient, SHAKY)))
    assert server.ended(session)["outcome"] == "crash"
    proposal, after = fetch(server, proposal), tuning_of(server, patient)
    assert proposal["state"] == "reverted" and "cut off" in proposal["message"]
    assert (after["version"], after["values"]) == (3, good["values"])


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

    session = server.walk(patient)
    wait_for(lambda: core_of(server, patient)["version"], "the core's first report")
    assert (core_of(server, patient)["version"], core_of(server, patient)["waiting"]) == (1, None)
    assert applied(server, patient)["version"] == 3  # the dead core may have run on 2
    server.cut_short(session)


def test_an_approval_that_reaches_the_core_late_is_not_applied(make_server):
    server = make_server(approval_lasts=timedelta(0))
    patient = server.add_patient()
    session = server.walk(patient)
    assert leaves(server, ok(approve(server, rehearsed(server, patient))), "approved")["state"] == "expired"
    path = f"/api/sessions/{session}/events?kind=tuning_refused"
    assert "too late" in wait_for(lambda: ok(server.client().get(path)))[0]["data"]["detail"]
    assert tuning_of(server, patient)["version"] == core_of(server, patient)["version"] == 1


def test_the_controller_is_chosen_and_switched(shared_server):
    server, patient = shared_server, shared_server.add_patient()
    session = server.walk(patient, controller="rigid", imperfections="harsh")
    assert core_of(server, patient)["controller"] == "rigid"
    ok(server.client().post(f"/api/sessions/{session}/controller", json={"controller": "compensated"}))
    wait_for(lambda: core_of(server, patient)["controller"] == "compensated")
    switched_s = server.session(session)["duration_s"]
    server.wait(session, lambda session: session["duration_s"] > switched_s + 0.3)
    server.cut_short(session)
    assert server.export(session)["compensation"][-1].as_py() > 0


def status(version, good_version):
    return "tuning_status", {
        "version": version,
        "good_version": good_version,
        "waiting": None,
        "ramping": False,
    }


def undone(good_version):
    return "tuning_reverted", {"version": 2, "good_version": good_version, "reason": "It shook."}


def ended(outcome, **others):
    return "ended", {"outcome": outcome, **others}


APPLIED = ("tuning_applied", {"version": 2})
ON_TRIAL = [APPLIED, status(2, 1)]
LAPSED, KEPT, UNDONE = ("expired", 1, 0.05), ("applied", 2, 0.06), ("reverted", 3, 0.05)
SUSPENDED = ("applied", 3, 0.05)
JOURNALS = {
    "never confirmed": ([], LAPSED),
    "cut off as it was applied": ([APPLIED], UNDONE),
    "cut off on trial": (ON_TRIAL, UNDONE),
    "cut off after its trial": ([*ON_TRIAL, status(2, 2)], KEPT),
    "outlived the server on trial": ([*ON_TRIAL, ended("crash", core_heard=True)], KEPT),
    "a robot that went silent on trial": ([*ON_TRIAL, ended("stopped")], UNDONE),
    "fell on trial": ([*ON_TRIAL, ended("fall", core_heard=True)], UNDONE),
    "fell after its trial": ([*ON_TRIAL, status(2, 2), ended("fall", core_heard=True)], SUSPENDED),
    "undone by the core": ([*ON_TRIAL, undone(1), ended("stopped", core_heard=True)], UNDONE),
    "undone by a robot that began on no version": ([APPLIED, status(2, 0), undone(0)], UNDONE),
}


def approve_unheard(server, events):
    """A proposal sent to a session of which nothing is left but a journal that holds these events."""
    patient = server.add_patient()
    with server.store.transaction() as db:
        db.add(session := SessionRow(patient_id=patient, source="simulator", state="running"))
        db.flush()
        cores.enrol(db, session, versions.current_version(db, patient))
    proposal, folder = ok(approve(server, rehearsed(server, patient))), server.folder(session.id)
    assert proposal["state"] == "approved"
    folder.path.mkdir()
    for number, (kind, data) in enumerate(events, 1):
        journal.append(folder.journal, journal.Entry(number, kind, float(number), data))
    return proposal


def test_after_the_server_was_killed_the_cores_journal_decides(tmp_path):
    with running_server(tmp_path) as server:
        unapproved = rehearsed(server, server.add_patient())
        sent = {case: approve_unheard(server, events) for case, (events, _) in JOURNALS.items()}

    with running_server(tmp_path) as server:
        for case, proposal in sent.items():
            tuning = tuning_of(server, proposal["patient_id"])
            found = fetch(server, proposal)["state"], tuning["version"], tuning["values"]["gait.step_height"]
            assert found == JOURNALS[case][1], case
        assert fetch(server, unapproved)["state"] == "expired"
