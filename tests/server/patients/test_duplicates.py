"""The warning of a likely duplicate, and a patient's dates."""

import pytest

from tests.support.server import ok

SIZE, BORN = {"height_m": 1.7, "mass_kg": 60}, "1961-04-05"
KNOWN = ["Catherine Fictional", "Łukasz Müller-Invented", "Madeup De La Cruz", "Test Patient 1", "王小明"]


@pytest.fixture(scope="module")
def server(shared_server):
    for name in KNOWN:
        shared_server.add_patient(name, date_of_birth=BORN)
    ok(shared_server.client().patch("/api/patients/1", json={"base_version": 1, "archived": True}))
    return shared_server


@pytest.mark.parametrize(
    ("name", "born", "found"),
    [
        ("FICTIONAL, catherine", None, 0),
        ("Kathryn Ficitonal", "1916-04-05", 0),
        ("Catherine Mary Fictional", None, 0),
        ("C. Fictional", None, 0),
        ("Catherine Married", BORN, 0),
        ("Lukas Mueller", None, 1),
        ("Delacruz, Madeup", None, 2),
        ("test patient 1", None, 3),
        ("王小明", None, 4),
        ("Catherine Married", None, None),
        ("Robert Fictional", None, None),
        ("Catherine", None, None),
        ("Someone Else", BORN, None),
        ("Test Patient 2", None, None),
        ("???", BORN, None),
    ],
)
def test_a_name_is_known_however_it_is_spelt_or_ordered(server, name, born, found):
    similar = ok(server.client().post("/api/patients/similar", json={"name": name, "date_of_birth": born}))
    assert [each["name"] for each in similar] == ([] if found is None else [KNOWN[found]])


def test_a_duplicate_is_added_with_a_warning_which_an_engineer_does_not_get(server):
    twin, engineer = {"name": "Twice Entered", **SIZE}, server.client("engineer")
    first, second = (ok(server.client().post("/api/patients", json=twin)) for _ in range(2))
    assert (first["similar"], [each["id"] for each in second["similar"]]) == ([], [first["id"]])
    edited = ok(
        server.client().post("/api/patients/similar", json={"name": twin["name"], "but": first["id"]})
    )
    assert [each["id"] for each in edited] == [second["id"]]
    assert ok(engineer.post("/api/patients", json=twin))["similar"] == []
    assert engineer.post("/api/patients/similar", json={"name": twin["name"]}).status_code == 403
    assert engineer.post("/api/patients", json=twin | {"precautions": "Any"}).status_code == 403


@pytest.mark.parametrize(
    ("dates", "field"),
    [
        ({"date_of_birth": "2961-04-05"}, "date_of_birth"),
        ({"date_of_birth": "0061-04-05"}, "date_of_birth"),
        ({"date_of_birth": "04/05/1961"}, "date_of_birth"),
        ({"onset": "1960-01-01"}, "onset"),
    ],
)
def test_a_date_that_cannot_be_is_refused(server, dates, field):
    added = server.client().post("/api/patients", json={"name": "A", "date_of_birth": BORN, **SIZE, **dates})
    edited = server.client().patch("/api/patients/2", json={"base_version": 1, **dates})
    assert [list(reply.json()["fields"]) for reply in (added, edited)] == [[field], [field]]
