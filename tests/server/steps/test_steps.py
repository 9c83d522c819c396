import csv
import io

import pytest

from flexgait.analysis.gait import analyze_gait
from flexgait.logs import Recording
from flexgait.model import Robot
from flexgait.simulation import Simulation
from flexgait_server.kit.jsonable import plain
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.steps.tables import MetricsRow, StepRow
from tests.support.server import ok

LOW_STEPS = {"controller": "rigid", "tuning": {"gait.step_height": 0.032}}


@pytest.fixture(scope="module")
def server(shared_server):
    return shared_server


@pytest.fixture(scope="module")
def walk(server):
    return server.finished_session(server.add_patient(code="007"), steps=6)


def get(server, session_id, what, role="physiotherapist", **query):
    return ok(server.client(role).get(f"/api/sessions/{session_id}/{what}", params=query))


def test_what_was_found_live_is_what_the_recording_gives_in_batch(server, walk):
    recording = Recording(server.folder(walk).recording)
    robot = Robot.from_text(recording.metadata["profile"], recording.metadata["urdf"])
    gait = analyze_gait(robot, recording.read())
    steps = get(server, walk, "steps")
    assert steps == plain(gait.steps)
    assert get(server, walk, "metrics") == plain(gait.metrics)
    assert get(server, walk, "activities") == plain(gait.activities)
    assert [event["data"] for event in get(server, walk, "events", kind="posture")] == plain(gait.postures)
    assert [step["side"] for step in steps] == ["right", "left"] * 3
    assert steps[2]["length_m"] == pytest.approx(0.15, abs=0.01)
    assert all(step["tuning_version"] is not None for step in steps)
    assert [event["data"] for event in get(server, walk, "events", kind="step")] == steps


def test_a_range_has_its_own_steps_and_metrics(server, walk):
    contacts = [step["contact_time_s"] for step in get(server, walk, "steps")]
    span = {"start_s": contacts[1] - 0.1, "end_s": contacts[3] + 0.1}
    assert [step["number"] for step in get(server, walk, "steps", **span)] == [2, 3, 4]
    metrics = get(server, walk, "metrics", **span)
    assert (metrics["steps"], metrics["coverage"]) == (3, None)
    assert metrics["speed_m_s"] == pytest.approx(0.15, abs=0.01)
    assert server.client().get(f"/api/sessions/{walk}/steps?start_s=2&end_s=1").status_code == 422


def test_a_session_that_ended_abruptly_gets_its_steps_from_the_recording(server, walk):
    steps, metrics = get(server, walk, "steps"), get(server, walk, "metrics")
    with server.store.transaction() as db:
        db.query(StepRow).filter_by(session_id=walk).where(StepRow.number > 2).delete()
        db.query(MetricsRow).filter_by(session_id=walk).update({"final": False, "data": {"steps": 2}})
        db.get(SessionRow, walk).state = "interrupted"
    assert (get(server, walk, "steps"), get(server, walk, "metrics")) == (steps, metrics)


def test_text_stays_text_in_the_csv_and_an_engineer_gets_no_clinical_note(server, walk):
    formula = '=HYPERLINK("x"), née; "quoted"\nsecond line'
    ok(server.client().post(f"/api/sessions/{walk}/notes", json={"time_s": 5.0, "text": formula}))

    def rows(role):
        reply = server.client(role).get(f"/api/sessions/{walk}/steps?format=csv")
        return list(csv.DictReader(io.StringIO(reply.content.decode("utf-8-sig"), newline="")))

    assert [row["notes"] for row in rows("physiotherapist")] == ["", f"'{formula}", "", "", "", ""]
    assert {(row["patient"], row["notes"]) for row in rows("engineer")} == {("'007", "")}
    assert float(rows("engineer")[1]["margin_of_stability_m"]) < 0


def test_steps_and_totals_reach_a_live_viewer(server, short_walks):
    session_id = server.walk()
    stream = server.stream(session_id)
    step, totals = stream.until("event", kind="step"), stream.until("event", kind="metrics")
    server.cut_short(session_id)
    assert totals["data"]["steps"] == step["data"]["number"] >= 1


def test_an_alert_is_stored_and_acknowledged_once_by_a_clinician(server):
    walk = Simulation(steps=6, stand_s=1, rest_s=0.2, **LOW_STEPS)
    session_id = server.stored_session(walk.run(), robot=walk.robot)
    first = get(server, session_id, "alerts")[0]
    assert (first["kind"], first["acknowledged_at"]) == ("low_clearance", None)
    path, stream = f"/api/sessions/{session_id}/alerts/1/acknowledge", server.stream(session_id, "engineer")
    stream.until("hello")
    assert server.client("engineer").post(path).status_code == 403
    acknowledged = ok(server.client().post(path))
    assert acknowledged["acknowledged_by"] == "physiotherapist"
    assert stream.until("acknowledged")["alert"] == acknowledged == ok(server.client("admin").post(path))
    assert server.client().post(path.replace("/1/ack", "/99/ack")).status_code == 404
