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
    far_ahead = {"base_version": 2**31 - 1, "name": "B"}  # one more is beyond PostgreSQL's integers
    assert server.client().patch("/api/patients/1", json=far_ahead).status_code == 409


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
    before = ok(shared_server.client().get("/api/patients"))
    response = shared_server.client().post(
        "/api/patients", content=body, headers={"Content-Type": "application/json"}
    )
    assert response.status_code == 422 and cause in response.json()["detail"]
    assert ok(shared_server.client().get("/api/patients")) == before


def test_the_second_of_two_editors_is_told_and_nothing_is_lost(shared_server):
    server, path = shared_server, f"/api/patients/{shared_server.add_patient()}"
    first = {"base_version": 1, "mass_kg": 72, "goals": "Stairs"}
    assert ok(server.client().patch(path, json=first))["version"] == 2
    assert ok(server.client().patch(path, json=first))["version"] == 2, "a repeat after a lost reply"
    late = server.client("admin").patch(path, json={"base_version": 1, "mass_kg": 68})
    assert (late.status_code, late.json()["current"]["mass_kg"]) == (409, 72)
    saved = ok(server.client("admin").patch(path, json={"base_version": 2, "thigh_m": 0.42}))
    assert (saved["mass_kg"], saved["goals"], saved["thigh_m"]) == (72, "Stairs", 0.42)
    other = ok(server.client().get(f"/api/patients/{server.add_patient()}"))["code"]
    for change, status in [({"height_m": 175}, 422), ({"name": None}, 422), ({"code": other}, 409)]:
        assert server.client().patch(path, json={"base_version": 3, **change}).status_code == status
    assert ok(server.client().get(path)) == saved


def test_search_ignores_case_and_accents_and_tells_an_engineer_nothing_of_names(server):
    server.add_patient("Zoë Fictional", code="A-1")
    archived = server.add_patient("Zoe 100% Invented", code="B-2")

    def found(role="physiotherapist", **query):
        return [patient["code"] for patient in ok(server.client(role).get("/api/patients", params=query))]

    assert (found(search="ZOE"), found(search="fict zoë"), found(search="%")) == (
        ["A-1", "B-2"],
        ["A-1"],
        ["B-2"],
    )
    assert (found("engineer", search="zoe"), found("engineer", search="b-")) == ([], ["B-2"])
    ok(server.client().patch(f"/api/patients/{archived}", json={"base_version": 1, "archived": True}))
    assert (found(), found(archived=True)) == (["A-1"], ["B-2"])
    refused = server.client().post("/api/sessions", json={"source": "simulator", "patient_id": archived})
    assert refused.status_code == 409 and "archived" in refused.json()["detail"]
    assert ok(server.client().get("/api/sessions")) == []


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("Fictional Łux", "lux"),
        ("Fictional Søx", "sox"),
        ("Fictional Y\N{LATIN SMALL LETTER DOTLESS I}x", "yix"),
        ("Fictional Bœx", "boex"),
        ("Fictional D\N{RIGHT SINGLE QUOTATION MARK}Ax", "d'ax"),
        ("Fictional D'Ux", "dux"),
    ],
)
def test_plain_letters_find_any_spelling(shared_server, name, typed):
    patient_id = shared_server.add_patient(name)
    found = ok(shared_server.client().get("/api/patients", params={"search": typed}))
    assert [patient["id"] for patient in found] == [patient_id]
