"""Readings, their flags, and mending a wrong one."""

from datetime import timedelta

import pytest

from flexgait_server.store.base import now
from flexgait_server.vitals.schemas import VitalsView
from flexgait_server.vitals.wording import vitals_line
from tests.support.samples import ramp
from tests.support.server import ok


def ended(server, patient_id=None, minutes_ago=0.0, **fields):
    """The path of the vitals of a session of one second, which began that long ago."""
    began = now() - timedelta(minutes=minutes_ago, seconds=2)
    times = {"created_at": began, "ended_at": began + timedelta(seconds=1)}
    return f"/api/sessions/{server.stored_session(ramp(1), patient_id, **times, **fields)}/vitals"


def flags(server, path, **reading):
    return ok(server.client().post(path, json=reading))["flags"]


def test_any_one_value_is_a_reading_and_a_wrong_one_is_struck_out(make_server, database_url):
    server = make_server(database_url=database_url)
    client, path = server.client(), ended(server)
    first = ok(client.post(path, json={"pain": 0}))
    assert (first["pain"], first["pulse"], first["time_s"], first["posture"]) == (0, None, None, None)
    wrong = ok(client.post(path, json={"systolic": 190, "diastolic": 80, "pulse": 72, "posture": "seated"}))
    assert vitals_line(VitalsView(**wrong)) == "Seated: blood pressure 190/80 mmHg, pulse 72/min"
    assert vitals_line(VitalsView(**first)) == "Pain 0 of 10"
    assert ok(client.get(path)) == [first, wrong]
    for role in ("admin", "physiotherapist"):
        assert server.client(role).delete(f"{path}/{wrong['id']}").status_code == 204
    assert ok(client.get(path)) == [first]
    struck = ok(client.get(path, params={"struck": True}))[1]
    assert (struck["systolic"], struck["struck_by"], struck["flags"]) == (190, "admin", [])
    [entry] = ok(server.client("admin").get("/api/audit", params={"action": "vitals.strike_out"}))
    assert (entry["user_name"], entry["details"]) == ("admin", {"reading_id": wrong["id"]})
    assert flags(server, path, systolic=120, posture="standing") == [], "a struck reading is no baseline"
    assert client.delete(f"{ended(server)}/{first['id']}").status_code == 404


@pytest.mark.parametrize(
    ("reading", "cause"),
    [
        ({}, "at least one value"),
        ({"posture": "seated"}, "at least one value"),
        ({"systolic": 12, "diastolic": 8}, "systolic"),
        ({"systolic": 80, "diastolic": 120}, "above the diastolic"),
        ({"pulse": 720}, "pulse"),
        ({"spo2": 0.97}, "spo2"),
        ({"exertion": 3}, "exertion"),
        ({"pain": 11}, "pain"),
        ({"pulse": 70, "taken_at": "2999-01-01T00:00:00Z"}, "future"),
        ({"pulse": 70, "taken_at": "0001-01-01T00:00:00+01:00"}, "long before"),
        ({"pulse": 70, "taken_at": "2020-01-01T10:00:00"}, "timezone"),
    ],
)
def test_what_cannot_be_is_refused(shared_server, reading, cause):
    client, path = shared_server.client(), ended(shared_server)
    response = client.post(path, json=reading)
    assert response.status_code == 422 and cause in response.json()["detail"]
    assert ok(client.get(path)) == []


def test_a_reading_is_held_to_the_limits_that_the_patient_had_when_it_was_entered(shared_server):
    server, limits = shared_server, {"vital_limits": {"pulse_high": 100}}
    patient_id = server.add_patient(**limits)
    path = ended(server, patient_id, treatment=limits)
    at_the_limits = {"systolic": 180, "diastolic": 50, "pulse": 100, "spo2": 92, "exertion": 16, "pain": 6}
    assert flags(server, path, **at_the_limits) == []
    assert flags(server, path, pulse=101, spo2=91) == [
        "Pulse 101/min is above this patient's limit of 100.",
        "Oxygen saturation 91 % is below this patient's limit of 92.",
    ]
    edit = {"base_version": 1, "vital_limits": {"pulse_high": 90}}
    ok(server.client().patch(f"/api/patients/{patient_id}", json=edit))
    assert flags(server, path, pulse=100) == ["Pulse 100/min is above this patient's limit of 90."]
    assert [each["flagged"] for each in ok(server.client().get(path))] == [[], ["pulse", "spo2"], ["pulse"]]
    crossed = server.client().patch(
        f"/api/patients/{patient_id}", json=edit | {"vital_limits": {"pulse_high": 40}}
    )
    assert crossed.status_code == 422 and "lowest pulse, 50" in crossed.json()["detail"]


def test_a_fall_on_standing_is_against_the_latest_seated_pressure_of_the_visit(shared_server):
    server, patient_id = shared_server, shared_server.add_patient()
    other_visit, first, second = (ended(server, patient_id, minutes) for minutes in (200, 0.02, 0))
    long_ago = (now() - timedelta(minutes=200)).isoformat()
    flags(server, other_visit, systolic=170, diastolic=100, posture="seated", taken_at=long_ago)
    assert flags(server, first, systolic=120, diastolic=80, posture="standing") == []
    flags(server, first, systolic=150, diastolic=95, posture="seated")
    flags(server, first, systolic=130, diastolic=85, posture="seated")
    flags(server, second, pulse=70, posture="seated")
    assert flags(server, second, systolic=111, diastolic=76, posture="standing") == []
    assert flags(server, second, systolic=110, diastolic=75, posture="standing") == [
        "Systolic pressure fell by 20 mmHg on standing, from 130 seated to 110.",
        "Diastolic pressure fell by 10 mmHg on standing, from 85 seated to 75.",
    ]
    assert flags(server, second, systolic=100, posture="seated") == []
    assert flags(server, ended(server), systolic=95, posture="standing") == [], "another patient"
    assert len(ok(server.client().get(second, params={"visit": True}))) == 7
