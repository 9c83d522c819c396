import pytest
from sqlalchemy import delete, exc, func, select, update

from flexgait.tuning import SCHEMA, complete_tuning
from flexgait_server.patients.tables import PatientRow
from flexgait_server.tuning.tables import VersionRow
from tests.support.server import ok
from tests.support.tuning import GENTLE, applied, tuning_of

pytestmark = pytest.mark.usefixtures("no_rehearsal")


def test_the_schema_route_gives_every_key_a_name_of_its_own(shared_server):
    schema = ok(shared_server.client("engineer").get("/api/tuning/schema"))
    assert {row["key"]: row["default"] for row in schema} == complete_tuning()
    assert len({(row["group_title"], row["joint"], row["name"]) for row in schema}) == len(SCHEMA)


def test_history_diff_roll_back_and_a_file_carried_to_another_patient(shared_server):
    server, client = shared_server, shared_server.client("engineer")
    patient, other = server.add_patient(), server.add_patient()
    path = f"/api/patients/{patient}/tuning/versions"
    applied(server, patient)
    applied(server, patient, {"observer.alpha": 2})
    rolled_back = applied(server, patient, ok(client.get(f"{path}/1"))["values"])
    assert {change["key"] for change in rolled_back["changes"]} == {"observer.alpha", *GENTLE}
    history = ok(client.get(path))
    assert [(row["version"], row["parent"]) for row in history] == [(4, 3), (3, 2), (2, 1), (1, None)]
    assert ok(client.get(f"{path}/3/diff")) == [{"key": "observer.alpha", "before": 1.5, "after": 2}]
    assert ok(client.get(f"{path}/4/diff", params={"against": 1})) == []
    assert client.get(f"{path}/5").status_code == 404

    read = ok(client.post("/api/tuning/read", files={"file": client.get(f"{path}/3/export").content}))
    assert read == {"values": history[1]["values"], "missing": []}
    assert tuning_of(server, other)["version"] == 1
    applied(server, other, read["values"])
    assert tuning_of(server, other)["values"] == history[1]["values"]


def test_a_version_from_a_release_with_other_keys_opens_and_can_be_built_on(shared_server):
    server, patient = shared_server, shared_server.add_patient()
    stored = {"observer.alpha": 3.0, "observer.retired": 1.0}
    server.store.call(
        lambda db: db.add(VersionRow(patient_id=patient, number=1, reason="Old", tuning=stored))
    )
    assert tuning_of(server, patient)["values"] == complete_tuning({"observer.alpha": 3})
    assert [change["key"] for change in applied(server, patient)["changes"]] == list(GENTLE)


def test_the_database_keeps_a_version_unchanged_until_its_patient_is_erased(make_server, database_url):
    server = make_server(database_url=database_url)
    tuning_of(server, server.add_patient())
    assert server.store.call(lambda db: db.scalar(select(VersionRow.tuning))) == complete_tuning()
    with pytest.raises(exc.DBAPIError, match="immutable"):
        server.store.call(lambda db: db.execute(update(VersionRow).values(reason="Another")))
    server.store.call(lambda db: db.execute(delete(PatientRow)))
    assert server.store.call(lambda db: db.scalar(select(func.count(VersionRow.id)))) == 0
