"""Leaving a session out, and moving it with all that hangs on its patient."""

import io
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import event, select

from flexgait_server.sessions.tables import SessionRow
from flexgait_server.steps.tables import AlertRow
from flexgait_server.tables import METADATA
from flexgait_server.tuning.standing import last_that_walked
from flexgait_server.tuning.tables import CoreRow, ProposalRow, VersionRow
from flexgait_server.tuning.versions import current_version, values_of_session
from flexgait_server.workers.tables import JobRow
from tests.support.server import ok

WHY = "Quixotic reason"


@pytest.fixture(scope="module")
def server(shared_server):
    return shared_server


def mend(server, session_id, action, role="physiotherapist", **body):
    return server.client(role).post(f"/api/sessions/{session_id}/{action}", json={"reason": WHY, **body})


def move(server, session_id, before, after):
    return mend(server, session_id, "move", from_patient_id=before, patient_id=after)


def change(server, session_id, **fields):
    server.store.call(lambda db: db.query(SessionRow).filter_by(id=session_id).update(fields))


def listed(server, patient_id, role="physiotherapist"):
    return ok(server.client(role).get("/api/sessions", params={"patient_id": patient_id}))


def counted(server, patient_id):
    progress = ok(server.client().get(f"/api/patients/{patient_id}/progress"))
    return [each["session_id"] for each in progress["sessions"]]


def exported(server, patient_id):
    archive = zipfile.ZipFile(io.BytesIO(server.client().get(f"/api/patients/{patient_id}/export").content))
    return archive.read("record.json").decode()


def erase(server, patient_id):
    ok(server.client("admin").delete(f"/api/patients/{patient_id}", params={"confirm": f"P-{patient_id:04}"}))


def everything(server):
    return str(server.store.call(lambda db: [db.execute(select(t)).all() for t in METADATA.sorted_tables]))


def test_a_false_start_is_left_out_audited_and_put_back(server, add_visit):
    patient_id = server.add_patient()
    session_id = add_visit(server, patient_id)
    assert mend(server, session_id, "leave-out", "engineer").status_code == 403
    assert mend(server, session_id, "leave-out", reason=" ").status_code == 422
    assert mend(server, session_id, "put-back").status_code == 409
    assert ok(mend(server, session_id, "leave-out"))["left_out"]
    assert mend(server, session_id, "leave-out").status_code == 409
    assert counted(server, patient_id) == [] and [
        each["left_out"] for each in listed(server, patient_id)
    ] == [True]
    assert not ok(mend(server, session_id, "put-back"))["left_out"]
    assert counted(server, patient_id) == [session_id]
    history = ok(server.client().get(f"/api/sessions/{session_id}/mendings"))["history"]
    assert [(each["action"], each["reason"]) for each in history] == [("leave_out", WHY), ("put_back", WHY)]
    audit = server.client("admin").get("/api/audit", params={"patient_id": patient_id}).text
    assert "session.leave_out" in audit and "session.put_back" in audit and WHY not in audit


def test_harm_is_not_left_out_unawares_and_stays_marked(server, add_record, add_visit):
    record = add_record(server, "Dizzy")
    fallen = add_visit(server, record.patient_id, outcome="fall")
    for session_id, harm in (
        (record.session_id, "Adverse event, mild: Dizzy event"),
        (fallen, "The robot fell."),
    ):
        refusal = mend(server, session_id, "leave-out")
        assert (refusal.status_code, refusal.json()["harm"]) == (409, [harm])
        ok(mend(server, session_id, "leave-out", despite_harm=True))
    assert [each["marks"]["adverse_events"] for each in listed(server, record.patient_id)] == [0, 1]


def test_a_move_swaps_the_treatment_keeps_the_measurements_and_can_be_undone(server, add_visit):
    wrong = server.add_patient(mass_kg=60, goals="Wrong goal")
    right = server.add_patient(mass_kg=90, goals="Right goal")
    session_id = add_visit(server, wrong, treatment={"goals": "Goal of that day"})
    ok(server.client().post(f"/api/sessions/{session_id}/notes", json={"text": "Tired"}))
    before = server.session(session_id)

    moved = ok(move(server, session_id, wrong, right))
    assert moved == server.session(session_id)
    assert (moved["patient"]["id"], moved["moved"], moved["moved_from_id"]) == (right, True, wrong)
    assert (moved["treatment"]["goals"], moved["measurements"]["mass_kg"]) == ("Right goal", 60)
    assert (counted(server, wrong), counted(server, right)) == ([], [session_id])
    words = ("Goal of that day", "Wrong goal", "Right goal", "Tired", WHY)
    for patient_id, expected in ((wrong, words[:2]), (right, words[2:])):
        record = exported(server, patient_id)
        assert tuple(each for each in words if each in record) == expected
        assert (
            "session.move" in server.client("admin").get("/api/audit", params={"patient_id": patient_id}).text
        )

    assert ok(move(server, session_id, right, wrong)) == before
    record = json.loads(exported(server, right))["tables"]
    assert record["sessions"] == record["mendings"] == record["notes"] == []


def test_vitals_are_judged_by_the_limits_of_the_patient_whose_they_are_now(server, add_visit):
    wrong = server.add_patient(vital_limits={"pulse_high": 91}, precautions="Wrong precaution")
    right = server.add_patient(precautions="Right precaution")
    session_id = add_visit(server, wrong)
    vitals = f"/api/sessions/{session_id}/vitals"
    assert ok(server.client().post(vitals, json={"pulse": 95}))["flagged"] == ["pulse"]
    assert ok(move(server, session_id, wrong, right))["treatment"]["precautions"] == "Right precaution"
    assert ok(server.client().get(vitals))[0]["flagged"] == []
    ok(move(server, session_id, right, wrong))
    assert ok(server.client().get(vitals))[0]["flagged"] == ["pulse"]


def test_a_session_that_began_with_no_patient_is_given_one_and_alone_may_lose_it(server, add_visit):
    patient_id = server.add_patient(goals="Stairs")
    own, nobodys = add_visit(server, patient_id), add_visit(server, patient_id)
    change(server, nobodys, patient_id=None, measurements=None, source="device")
    before = server.session(nobodys)
    given = ok(move(server, nobodys, None, patient_id))
    assert (given["treatment"]["goals"], given["measurements"], given["moved"]) == ("Stairs", None, True)
    assert ok(move(server, nobodys, patient_id, None)) == before
    refusals = [move(server, own, patient_id, after).status_code for after in (None, patient_id, 987654)]
    assert refusals == [422, 422, 404]


def test_re_runs_and_corrected_logs_follow_and_none_may_be_running(server, add_visit):
    wrong, right = server.add_patient(), server.add_patient()
    log, corrected, rerun = (add_visit(server, wrong) for _ in range(3))
    change(server, log, source="log")
    change(server, corrected, source="log", source_session_id=log)
    change(server, rerun, source="session", source_session_id=corrected, state="running")
    for refusal in (move(server, log, wrong, right), mend(server, log, "leave-out")):
        assert refusal.status_code == 409 and f"Session {rerun} is still running" in refusal.text
    change(server, rerun, state="finished")
    assert f"Mend session {log}" in move(server, rerun, wrong, right).text
    ok(move(server, corrected, wrong, right))
    assert listed(server, wrong) == [] and counted(server, right) == [corrected]
    ok(mend(server, corrected, "leave-out"))
    assert [each["left_out"] for each in listed(server, right)] == [True] * 3


def add_version(db, patient_id, lift, reason):
    tuning = current_version(db, patient_id).values | {"gait.step_height": lift}
    db.add(VersionRow(patient_id=patient_id, number=2, reason=reason, tuning=tuning))
    return tuning


def test_version_numbers_stay_the_first_patients_even_once_they_are_erased(server, add_visit):
    wrong, right = server.add_patient(), server.add_patient()
    session_id = add_visit(server, wrong, version=2)
    client, path = server.client(), f"/api/sessions/{session_id}"
    with server.store.transaction() as db:
        add_version(db, right, 0.07, "Right reason")
        sent = {"tuning": add_version(db, wrong, 0.06, "Wrong reason"), "changes": [], "conditions": {}}
        sent |= {"author_id": 1, "reason": "", "base_version": 1, "version": 2, "state": "applied"}
        db.add(ProposalRow(patient_id=wrong, session_id=session_id, **sent))
        db.add(CoreRow(session_id=session_id, first_version=1, version=2, controller="compensated"))
    assert server.store.call(last_that_walked, wrong) == 2
    assert ok(client.get(f"{path}/mendings"))["tuning_changed"]
    ok(move(server, session_id, wrong, right))
    assert [server.store.call(last_that_walked, each) for each in (wrong, right)] == [None, None]
    for is_erased in (False, True):
        if is_erased:
            erase(server, wrong)
        governing, report = ok(client.get(f"{path}/governing")), client.get(f"{path}/report").text
        assert (governing["versions"], governing["moved"]) == ([2], True)
        assert governing["values"]["gait.step_height"] == 0.06
        assert "s version 2" in report and "Right reason" not in report and "Wrong reason" not in report
        assert ok(client.get(f"{path}/tuning"))["moved"]

    again = ok(client.post("/api/sessions", json={"source": "session", "session_id": session_id}))
    server.ended(again["id"])
    assert (again["patient_id"], again["moved"]) == (right, True)
    values = server.store.call(lambda db: values_of_session(db, db.get(SessionRow, again["id"])))
    assert values[2]["gait.step_height"] == 0.06


def test_two_people_at_once_and_each_patients_erasure(make_server, database_url, add_visit):
    server = make_server(database_url=database_url)
    wrong, *others = (server.add_patient(goals=f"Goal {name}") for name in ("Wrong", "Next", "Next"))
    session_id = add_visit(server, wrong, treatment={"goals": "Goal Wrong"})
    job = JobRow(
        kind="reanalysis", patient_id=wrong, about_session=session_id, state="done", message="Curves"
    )
    server.store.call(lambda db: db.add(job))
    with ThreadPoolExecutor() as people:
        replies = list(people.map(lambda after: move(server, session_id, wrong, after), others))
    assert sorted(reply.status_code for reply in replies) == [200, 409]
    right, folder = server.session(session_id)["patient_id"], server.folder(session_id).path

    erase(server, wrong)
    stored = everything(server)
    assert "Goal Wrong" not in stored and WHY not in stored and "Curves" in stored and folder.exists()
    [mending] = ok(server.client().get(f"/api/sessions/{session_id}/mendings"))["history"]
    assert (mending["reason"], mending["from_patient"], mending["to_patient"]["id"]) == (None, None, right)
    assert move(server, session_id, right, wrong).status_code == 404
    erase(server, right)
    assert "Curves" not in everything(server) and not folder.exists()


def test_lists_mark_notes_alerts_and_adverse_events_in_a_fixed_number_of_queries(
    server, add_record, add_visit
):
    record = add_record(server, "Marked")
    ok(server.client().post(f"{record.session}/notes", json={}))
    ok(server.client("engineer").post(f"{record.session}/notes", json={"text": "The ankle rings."}))
    server.store.call(lambda db: db.add(AlertRow(session_id=record.session_id, number=99, data={})))

    def marks_and_queries(role):
        queries = []

        def note(*arguments):
            queries.append(arguments[2])

        event.listen(server.store.engine, "before_cursor_execute", note)
        sessions = listed(server, record.patient_id, role)
        event.remove(server.store.engine, "before_cursor_execute", note)
        about = (
            "FROM notes",
            "FROM alerts",
            "FROM observations",
            "sessions.key",
            "sessions.moved_tunings AS",
        )
        return [each["marks"] for each in sessions], sum(any(part in q for part in about) for q in queries)

    marks, few = marks_and_queries("physiotherapist")
    assert marks == [{"notes": 3, "alerts": 1, "adverse_events": 1}]
    assert marks_and_queries("engineer")[0] == [{"notes": 1, "alerts": 1, "adverse_events": None}]
    for _ in range(3):
        server.store.call(lambda db: db.add(server.simulated(db, record.patient_id, state="finished")))
    marks, many = marks_and_queries("physiotherapist")
    assert marks[:3] == [{"notes": 0, "alerts": 0, "adverse_events": 0}] * 3 and many == few >= 3
