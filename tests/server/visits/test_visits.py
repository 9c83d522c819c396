"""Which sessions make a visit, and what is told of it."""

import zipfile
from datetime import datetime, timedelta
from io import BytesIO

import pytest

from flexgait.device import DeviceLink
from flexgait.simulation import Simulation
from tests.support.courses import MONDAY, add_walk, csv_rows, visits_of, words_of
from tests.support.devices import await_robot, robot_with_token
from tests.support.server import COMPILE_S, ok, running_server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("data"), time_zone="Europe/Paris") as running:
        yield running


@pytest.mark.parametrize(
    ("sessions", "days"),
    [
        pytest.param(
            [("01-05T09:00+01", 10), ("01-05T11:09+01", 10), ("01-05T13:19+01", 10)],
            {"01-05": [[0, 1], [2]]},
            id="the gap counts from a session's end",
        ),
        pytest.param(
            [("01-05T23:30+01", 10), ("01-06T00:10+01", 10)],
            {"01-05": [[0]], "01-06": [[1]]},
            id="the clinic's midnight parts two sessions",
        ),
        pytest.param(
            [("01-06T00:30+01", 10), ("01-06T01:10+01", 10)],
            {"01-06": [[0, 1]]},
            id="midnight in UTC does not",
        ),
        pytest.param(
            [("01-05T23:20+01", 10), ("01-05T23:50+01", 20), ("01-06T00:20+01", 10)],
            {"01-05": [[0, 1, 2]]},
            id="a session that runs past midnight carries its visit over",
        ),
        pytest.param(
            [("03-29T01:30+01", 10), ("03-29T04:00+02", 10)],
            {"03-29": [[0, 1]]},
            id="the clocks go forward: 80 minutes look like 140",
        ),
        pytest.param(
            [("10-25T01:30+02", 10), ("10-25T02:50+01", 10)],
            {"10-25": [[0], [1]]},
            id="the clocks go back: 130 minutes look like 70",
        ),
    ],
)
def test_a_visit_is_one_clinic_day_with_gaps_of_under_two_hours(server, sessions, days):
    patient_id = server.add_patient()
    ids = [
        add_walk(server, patient_id, datetime.fromisoformat(f"2026-{start}"), lasted_s=60 * minutes)
        for start, minutes in reversed(sessions)
    ][::-1]
    expected = [(f"2026-{day}", [ids[n] for n in group]) for day, groups in days.items() for group in groups]
    visits = visits_of(server, patient_id)
    assert [(visit["day"], visit["session_ids"]) for visit in visits] == expected
    assert [visit["steps"] for visit in visits] == [6 * len(group) for _, group in expected]
    assert [row["day"] for row in csv_rows(server, patient_id)] == [day for day, _ in expected]


def test_a_rest_across_a_change_of_the_clocks_is_as_long_as_it_really_was(server):
    patient_id = server.add_patient()
    for start in ("02:50+02", "02:10+01"):
        last = add_walk(server, patient_id, datetime.fromisoformat(f"2026-10-25T{start}"))
    [visit] = visits_of(server, patient_id)
    first, second = visit["bouts"]
    assert first["duration_s"] + visit["resting_s"] == pytest.approx(20 * 60, abs=0.01)
    assert second["rest_after"] is None
    assert "25 Oct 2026, 02:50 CEST 20:10 long" in words_of(server, f"/api/sessions/{last}/visit/report")


def test_a_false_start_leaves_the_figures_but_its_adverse_event_stays_in_the_reports(server):
    client, patient_id = server.client(), server.add_patient()
    false, true = (add_walk(server, patient_id, MONDAY + timedelta(minutes=n), 10 + 6 * n) for n in (0, 5))
    assert visits_of(server, patient_id)[0]["left"]["patient_effort_nm"] == pytest.approx(25)
    observed = {"base_version": 0, "adverse_events": [{"severity": "moderate", "text": "Felt faint"}]}
    ok(client.patch(f"/api/sessions/{false}/observations", json=observed))
    ok(client.post(f"/api/sessions/{false}/leave-out", json={"reason": "Straps", "despite_harm": True}))
    [visit] = visits_of(server, patient_id)
    assert (visit["session_ids"], visit["uncounted_session_ids"], visit["steps"]) == ([true], [false], 6)
    assert (visit["left"]["patient_effort_nm"], visit["marks"]["adverse_events"]) == (pytest.approx(40), 1)
    for path in (f"sessions/{true}/visit/report", f"patients/{patient_id}/report"):
        assert "Moderate: Felt faint" in words_of(server, f"/api/{path}")


def test_what_people_wrote_stays_text_and_no_engineer_gets_a_visit(server):
    client, name = server.client(), "<b>Fictional</b>"
    patient_id = server.add_patient(name, code="=1+1", precautions="Low <i>bone</i> density\nNo twisting")
    session_id = add_walk(server, patient_id, MONDAY)
    session, patient = f"/api/sessions/{session_id}", f"/api/patients/{patient_id}"
    ok(client.post(f"{session}/notes", json={"time_s": 2, "text": "</textarea><u>Tired"}))
    ok(client.post(f"{session}/vitals", json={"systolic": 85, "diastolic": 55, "posture": "standing"}))
    precautions = "Precautions: Low <i>bone</i> density; No twisting"
    text = ok(client.get(f"{session}/visit/text"))["text"]
    assert text.isascii() and "Means, left / right: patient's share of the work 40 / 40 %" in text
    for told in (text, words_of(server, f"{session}/visit/report"), words_of(server, f"{session}/report")):
        for each in (name, precautions, "<u>Tired", "85/55", "below this patient's"):
            assert each in told
    assert precautions in words_of(server, f"{patient}/report")
    assert "<u>" not in client.get(f"{session}/visit/report").text
    assert csv_rows(server, patient_id)[0]["patient"] == "'=1+1"
    with zipfile.ZipFile(BytesIO(client.get(f"{patient}/export").content)) as export:
        assert export.read("visits.csv") == client.get(f"{patient}/visits?format=csv").content

    engineer = server.client("engineer")
    clinical = [f"{patient}/visits", f"{patient}/visits?format=csv", f"{patient}/report"]
    clinical += [f"{session}/visit{end}" for end in ("", "/report", "/text")]
    assert {engineer.get(path).status_code for path in clinical} == {403}
    progress = ok(engineer.get(f"{patient}/progress"))
    assert progress["visits"] is progress["direction"] is None
    theirs = words_of(server, f"{session}/report", "engineer")
    assert not any(each in theirs for each in ("Fictional", "bone", "Tired", "85/55"))


def test_a_real_robots_visit_has_the_settings_that_it_reported_and_totals_that_agree(server):
    (robot_id, token), patient_id = robot_with_token(server), server.add_patient()
    add_walk(server, patient_id, MONDAY, effort=45)
    session_id = await_robot(server, robot_id, patient_id)
    routine, legs = "forward 0.45, rest 1, forward 0.45", {"left": 10, "right": 30}
    robot = Simulation(routine=routine, mode="active", patient_effort=legs, stand_s=1, rest_s=0.5)
    with DeviceLink(server.url, token) as link:
        link.wait(COMPILE_S)
        link.begin(robot.columns, robot.calibration)
        while not robot.done:
            link.send(rows := robot.advance(100).values)
            link.allow_requests(robot.controller)
            if round(rows[0, 0], 1) == 7.0:
                robot.controller.set_assistance({"left": 25, "right": 5})
    assert server.ended(session_id)["state"] == "finished"

    client, session = server.client(), f"/api/sessions/{session_id}"
    simulated, visit = visits_of(server, patient_id)
    assert (simulated["number"], visit["number"], visit["simulated"]) == (1, 1, False)
    [walk] = visit["walks"]
    assert walk["title"] == "Active, flat feet"
    assert [walk[side]["effort_nm"] for side in legs] == pytest.approx([*legs.values()], abs=2)
    assert visit["distance_m"] == pytest.approx(0.9, abs=0.05) and len(visit["bouts"]) == 2
    change = "Assistance: left 25, right 5 N·m (was 15 N·m)."
    assert change in words_of(server, f"{session}/visit/report")
    assert change in words_of(server, f"{session}/report")

    metrics, row = ok(client.get(f"{session}/metrics")), csv_rows(server, patient_id)[1]
    progress = ok(client.get(f"/api/patients/{patient_id}/progress"))
    for name in ("steps", "distance_m", "walking_s", "upright_s"):
        assert visit[name] == metrics[name] == progress["visits"][1][name] == pytest.approx(float(row[name]))
    assert sum(bout["steps"] for bout in visit["bouts"]) == visit["steps"]
    course = words_of(server, f"/api/patients/{patient_id}/report")
    assert "1 simulated visit left out" in course and f"Dose, in all Steps {visit['steps']} " in course


def test_a_visit_gives_the_precautions_and_the_birth_that_were_entered_after_the_walk(server):
    client, patient_id = server.client(), server.add_patient(date_of_birth="1916-03-04")
    session = f"/api/sessions/{add_walk(server, patient_id, MONDAY)}"
    edit = {"base_version": 1, "precautions": "No weight on the left", "date_of_birth": "1961-03-04"}
    ok(client.patch(f"/api/patients/{patient_id}", json=edit))
    text = ok(client.get(f"{session}/visit/text"))["text"]
    for told in (text, words_of(server, f"{session}/visit/report")):
        assert "Precautions: No weight on the left; At the time: none were recorded." in told
        assert "Born 4 Mar 1961" in told
