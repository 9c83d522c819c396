import pytest

from tests.support.server import ok

VALID = {"name": "A", "height_m": 1.7, "mass_kg": 60}


def test_names_stay_text_and_codes_stay_unique(make_server, database_url):
    server = make_server(database_url=database_url)
    name = "Zoë O'Brien; <b>王</b> %s -- 🙂"
    server.add_patient(name, code="P-0002")
    server.add_patient(name)
    patients = ok(server.client().get("/api/patients"))
    assert [(patient["name"], patient["code"]) for patient in patients] == [
        (name, "P-0002"),
        (name, "P-0002b"),
    ]
    assert server.client().post("/api/patients", json={**VALID, "code": "P-0002"}).status_code == 409
    assert ok(server.client("engineer").get("/api/patients/1")) == {**patients[0], "name": None}
    (entry,) = ok(server.client("admin").get("/api/audit", params={"action": "patient.read"}))
    assert (entry["user_name"], entry["patient_id"]) == ("engineer", 1)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('{"name": "A", "height_m": 175, "mass_kg": 60}', "1.5 to 1.9 m"),
        ('{"name": "A", "height_m": "1,7", "mass_kg": 60}', "height_m"),
        ('{"name": "A", "height_m": 1.7, "mass_kg": NaN}', "mass_kg"),
        ('{"name": "A", "height_m": 1.7, "mass_kg": 60, "thigh": 0.4}', "thigh"),
        ('{"name": " ", "height_m": 1.7, "mass_kg": 60}', "name"),
        ('{"name": "A\\u0000", "height_m": 1.7, "mass_kg": 60}', "name"),
        ('{"name": "\\ud800", "height_m": 1.7, "mass_kg": 60}', "name"),
        ('{"\\ud800": 1}', "request"),
        ('{"name": ', "JSON"),
    ],
)
def test_bad_input_gets_its_cause(shared_server, body, cause):
    response = shared_server.client().post(
        "/api/patients", content=body, headers={"Content-Type": "application/json"}
    )
    assert response.status_code == 422 and cause in response.json()["detail"]
    assert ok(shared_server.client().get("/api/patients")) == []
