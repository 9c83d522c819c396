"""A patient's data as a whole: exported, and erased."""

import io
import json
import zipfile

import pyarrow.parquet as pq
import pytest
from sqlalchemy import Column, ForeignKey, Integer, Table, Text, select

from flexgait_server.clinic.belongings import ownership
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.tables import METADATA
from tests.support.server import ok

GONE, KEPT = "Xylophonic", "Quizzical"


def test_every_table_that_names_a_patient_or_a_session_goes_with_them():
    owned = ownership(1)
    for table in METADATA.sorted_tables:
        if "patient_id" in table.c and table.name != "audit":
            assert [key.ondelete for key in table.c.patient_id.foreign_keys] == ["CASCADE"], table.name
        if "session_id" in table.c and table.name != "audit":
            assert table.c.session_id.foreign_keys, table.name
        for key in table.foreign_keys:
            assert key.column.table not in owned or key.ondelete in ("CASCADE", "SET NULL"), key


@pytest.fixture
def later_table():
    """As a later feature would add: it hangs from the notes, three keys away from the patient."""
    key = Column("note_id", Integer, ForeignKey("notes.id", ondelete="CASCADE"), primary_key=True)
    table = Table("replies", METADATA, key, Column("text", Text))
    yield table
    METADATA.remove(table)


def test_export_and_erasure_cover_all_of_one_patient_and_nothing_of_another(
    make_server, database_url, add_record, later_table
):
    server = make_server(database_url=database_url)
    gone, kept, admin = add_record(server, GONE), add_record(server, KEPT), server.client("admin")
    later_table.create(server.store.engine)
    replies = [{"note_id": 1, "text": f"{GONE} reply"}, {"note_id": 2, "text": f"{KEPT} reply"}]
    server.store.call(lambda db: db.execute(later_table.insert(), replies))
    ok(admin.get(f"{gone.patient}/tuning"))

    archive = zipfile.ZipFile(io.BytesIO(server.client().get(f"{gone.patient}/export").content))
    record = archive.read("record.json").decode()
    assert all(f"{GONE} {what}" in record for what in ("name", "goal", "note", "event", "score", "reply"))
    tables = json.loads(record)["tables"]
    assert KEPT not in record and "credentials" not in tables
    assert (len(tables["steps"]), len(tables["tuning_versions"])) == (4, 1)
    [patient], [reading], [plan] = (tables[name] for name in ("patients", "vitals", "plans"))
    assert (patient["diagnosis"], patient["precautions"]) == (f"{GONE} diagnosis", f"{GONE} precautions")
    assert (patient["date_of_birth"], patient["vital_limits"]["pulse_high"]) == ("1970-01-31", 100)
    assert (reading["pulse"], plan["options"]["routine"]) == (123, "forward 2")
    assert [list(user) for user in tables["users"]] == [["id", "name"]]
    samples = pq.read_table(io.BytesIO(archive.read(f"sessions/{gone.session_id}/samples.parquet")))
    assert samples.equals(server.export(gone.session_id))

    folder, code = server.folder(gone.session_id).path, tables["patients"][0]["code"]
    assert server.client().delete(gone.patient, params={"confirm": code}).status_code == 403
    assert admin.delete(gone.patient, params={"confirm": "another"}).status_code == 422
    ok(admin.delete(gone.patient, params={"confirm": code}))
    everything = str(
        server.store.call(lambda db: [db.execute(select(t)).all() for t in METADATA.sorted_tables])
    )
    assert GONE not in everything and f"{KEPT} reply" in everything and "patient.erase" in everything
    for name, owner in (("vitals", "session_id"), ("plans", "patient_id")):
        with server.store.transaction() as db:
            assert db.scalars(select(METADATA.tables[name].c[owner])).all() == [getattr(kept, owner)]
    assert not folder.exists() and len(ok(admin.get(f"{kept.session}/steps"))) == 4
    files = [file for file in server.settings.data.rglob("*") if file.is_file() and "-shm" not in file.name]
    assert [file.name for file in files if GONE.encode() in file.read_bytes()] == []


def test_a_running_session_is_not_erased_and_a_crash_leaves_no_file(
    shared_server, make_server, add_record, tmp_path
):
    server, record = shared_server, add_record(shared_server, GONE)
    server.store.call(lambda db: setattr(db.get(SessionRow, record.session_id), "state", "running"))
    refused = server.client("admin").delete(record.patient, params={"confirm": f"P-{record.patient_id:04}"})
    assert refused.status_code == 409 and server.folder(record.session_id).recording.exists()

    for folder in ("sessions/left-behind", "erasing"):
        (tmp_path / "crashed" / folder).mkdir(parents=True)
    (tmp_path / "crashed/erasing/left-behind").touch()
    make_server(tmp_path / "crashed")
    assert not list((tmp_path / "crashed").rglob("left-behind"))


def test_a_damaged_recording_is_named_and_the_rest_is_exported(shared_server, add_record):
    server, record = shared_server, add_record(shared_server, GONE)
    for file in server.folder(record.session_id).recording.iterdir():
        file.write_bytes(b"spoilt")
    archive = zipfile.ZipFile(io.BytesIO(server.client().get(f"{record.patient}/export").content))
    assert f"Session {record.session_id} is incomplete" in archive.read("README.txt").decode()
    assert GONE in archive.read(f"sessions/{record.session_id}/steps.csv").decode()
