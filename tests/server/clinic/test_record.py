"""Notes, observations, scores and progress, and who may read them."""

import re
from datetime import UTC, datetime

import pytest

from flexgait_server.record.scales import GRADES
from flexgait_server.record.scores import scores_of
from flexgait_server.sessions.tables import EventRow
from tests.support.server import ok

SECRET = "Xylophonic"


@pytest.fixture(scope="module")
def server(shared_server):
    return shared_server


@pytest.fixture(scope="module")
def record(server, add_record):
    return add_record(server, SECRET)


def test_no_reply_gives_an_engineer_a_name_or_a_clinical_note(server, record):
    paths = [path for path, methods in server.app.openapi()["paths"].items() if "get" in methods]
    known = [path for path in paths if set(re.findall(r"{(\w+)}", path)) <= {"patient_id", "session_id"}]
    urls = [path.format_map(vars(record)) for path in known] + [f"{record.session}/steps?format=csv"]

    def revealing(role, urls):
        return [url for url in urls if SECRET.encode() in server.client(role).get(url).content]

    assert revealing("engineer", urls) == []
    clinical = [
        f"{record.session}/{each}" for each in ("notes", "observations", "report", "steps?format=csv")
    ]
    clinical += [record.patient, f"{record.patient}/scores", f"{record.patient}/progress"]
    assert revealing("physiotherapist", clinical) == clinical
    assert set(clinical) <= set(urls)
    assert ok(server.client("engineer").get(record.patient))["affected_side"] is None
    assert "Affected" not in server.client("engineer").get(f"{record.session}/report").text
    assert SECRET not in server.client("admin").get("/api/audit?limit=1000").text


def test_the_stream_tells_of_a_note_without_its_text(server, record):
    stream = server.stream(record.session_id, "engineer")
    stream.until("hello")
    note = ok(server.client().post(f"{record.session}/notes", json={"text": SECRET, "time_s": 1, "end_s": 2}))
    stream.until("notes")
    assert SECRET not in str(stream.seen)
    seen = ok(server.client("engineer").get(f"{record.session}/notes"))[0]
    assert seen == {**note, "text": None, "mine": False}


def test_each_reading_of_the_record_is_audited(server, record):
    reader = server.client(name="reader")
    for path in ("notes", "observations", "report", "steps?format=csv"):
        assert reader.get(f"{record.session}/{path}").is_success
    for path in ("", "/scores", "/progress", "/export"):
        assert reader.get(f"{record.patient}{path}").is_success
    query = {"user_id": ok(reader.get("/api/auth/me"))["id"], "patient_id": record.patient_id}
    assert {entry["action"] for entry in ok(server.client("admin").get("/api/audit", params=query))} == {
        *(f"{what}.read" for what in ("notes", "observations", "report", "patient", "scores", "progress")),
        "steps.export",
        "patient.export",
        "patient.view",
        "session.view",
    }


def test_a_mark_becomes_a_note_that_only_its_author_changes(server, record):
    client, notes = server.client(), f"{record.session}/notes"
    mark = ok(client.post(notes, json={}))
    assert (mark["time_s"], mark["text"]) == (server.session(record.session_id)["end_s"], "")
    path = f"{notes}/{mark['id']}"
    ok(client.patch(path, json={"base_version": 1, "text": "First"}))
    late = client.patch(path, json={"base_version": 1, "text": "Second"})
    assert (late.status_code, late.json()["current"]["text"]) == (409, "First")
    for other in (server.client("engineer"), server.client(name="colleague")):
        assert other.patch(path, json={"base_version": 2, "text": "First"}).status_code == 403
        assert other.delete(path).status_code == 403
    assert [client.delete(path).status_code for _ in range(2)] == [204, 404]
    for bad in ({"time_s": 99}, {"time_s": -9}, {"time_s": 2, "end_s": 1}):
        assert client.post(notes, json=bad).status_code == 422
    technical = ok(server.client("engineer").post(notes, json={"text": "Ankle rings here."}))
    assert technical in ok(server.client("engineer").get(notes)) and technical["text"]


def test_observations_change_field_by_field_and_never_over_another_edit(server, record):
    client, path = server.client(), f"{record.session}/observations"
    late = client.patch(path, json={"base_version": 0, "pain": 0})
    assert (late.status_code, late.json()["current"]["pain"]) == (409, 3)
    saved = ok(client.patch(path, json={"base_version": 1, "exertion": 13}))
    assert (saved["exertion"], saved["pain"], len(saved["adverse_events"])) == (13, 3, 1)
    assert client.patch(path, json={"base_version": 2, "exertion": 5}).status_code == 422


@pytest.mark.parametrize(
    ("score", "cause"),
    [
        ({"test": "Berg", "value": 57}, "0 to 56"),
        ({"test": "FAC", "value": 2.5}, "whole number"),
        ({"test": "10MWT", "value": 45}, "m/s"),
        ({"test": "TUG", "value": 0}, "from 2 to 900 s"),
        ({"test": "TUG"}, "has a value"),
        ({"test": "Berg", "value": 5, "side": "left"}, "no grade"),
        ({"test": "MAS", "value": 1.5, "muscle": "knee_flexors", "side": "left"}, "1+"),
        ({"test": "MAS", "grade": "1.5", "muscle": "knee_flexors", "side": "left"}, "1+"),
        ({"test": "MAS", "grade": "2", "muscle": "knee_flexors"}, "a side"),
        ({"test": "6MWT", "value": 50, "measured_on": "2999-01-01"}, "today"),
    ],
)
def test_a_score_off_its_scale_is_refused(server, record, score, cause):
    reply = server.client().post(f"{record.patient}/scores", json={**score, "in_device": True})
    assert reply.status_code == 422 and cause in reply.json()["detail"]


def test_each_score_has_its_own_unit_and_a_grade_is_never_a_number(server):
    patient_id, knee = server.add_patient(), {"test": "MAS", "muscle": "knee_flexors", "side": "left"}
    values = {"10MWT": 0.254, "6MWT": 112, "TUG": 41.26, "FAC": 3, "Berg": 20}
    given = [{"test": test, "value": value} for test, value in values.items()]
    for score in (*given, knee | {"grade": "1+"}, knee | {"grade": "0", "measured_on": "2020-01-01"}):
        ok(server.client().post(f"/api/patients/{patient_id}/scores", json=score | {"in_device": False}))
    first, *_, last = scores = server.store.call(scores_of, patient_id)
    texts = ["Grade 0", "0.25 m/s", "112 m", "41.3 s", "3 of 5", "20 of 56", "Grade 1+"]
    assert [score.text for score in scores] == texts
    assert [score.test for score in scores if not score.higher_is_better] == ["MAS", "TUG", "MAS"]
    assert (last.title, last.value) == ("Modified Ashworth, left knee flexors", None)
    assert GRADES.index(first.grade) < GRADES.index(last.grade)


def test_progress_lists_visits_by_date_and_counts_no_rerun(server, add_visit):
    patient_id = server.add_patient()
    later = add_visit(server, patient_id, [0.2] * 5, version=2)
    earlier = add_visit(server, patient_id, created_at=datetime(2020, 1, 1, tzinfo=UTC))
    rerun = add_visit(server, patient_id)
    server.store.call(
        lambda db: db.connection().exec_driver_sql(f"UPDATE sessions SET source='session' WHERE id={rerun}")
    )
    visits = ok(server.client().get(f"/api/patients/{patient_id}/progress"))["sessions"]
    assert [(v["session_id"], v["metrics"]["steps"], v["metrics"]["tuning_versions"]) for v in visits] == [
        (earlier, 4, [1]),
        (later, 5, [2]),
    ]


@pytest.mark.parametrize(
    ("controllers", "share"),
    [(["compensated"], []), (["rigid"], ["all"]), (["compensated", "rigid", "compensated"], ["part"])],
)
def test_progress_and_the_report_tell_when_compensation_was_off(server, add_visit, controllers, share):
    patient_id, (first, *later) = server.add_patient(), controllers
    session_id = add_visit(server, patient_id, options={"controller": first})
    with server.store.transaction() as db:
        for number, name in enumerate(later, 1):
            data = {"controller": name}
            db.add(EventRow(session_id=session_id, id=number, kind="controller", time_s=number, data=data))
    (visit,) = ok(server.client().get(f"/api/patients/{patient_id}/progress"))["sessions"]
    assert visit["controllers"] == controllers
    report = server.client().get(f"/api/sessions/{session_id}/report").text
    assert re.findall(r"was off for (\w+) of this session", report) == share


def test_a_session_keeps_the_measurements_that_it_ran_with(server, record):
    ok(server.client().patch(record.patient, json={"base_version": 1, "mass_kg": 80}))
    assert server.session(record.session_id)["measurements"]["mass_kg"] == 70
    assert "70 kg" in server.client().get(f"{record.session}/report").text


def test_the_report_is_dated_in_the_clinics_zone_and_timed_by_its_samples(make_server, add_visit):
    paris = make_server(time_zone="Europe/Paris")
    patient_id = paris.add_patient("<b>Fictional</b>")
    for started, shown in [
        (datetime(2026, 1, 4, 23, 30, tzinfo=UTC), "5 Jan 2026, 00:30 CET"),
        (datetime(2026, 10, 25, 0, 59, 58, tzinfo=UTC), "25 Oct 2026, 02:59 CEST"),  # the clocks go back
    ]:
        report = (
            paris.client()
            .get(f"/api/sessions/{add_visit(paris, patient_id, created_at=started)}/report")
            .text
        )
        assert shown in report and "0:06 long" in report
    assert "<b>Fictional" not in report and "&lt;b&gt;Fictional" in report
