import zipfile

import pytest
from sqlalchemy import delete

from flexgait.logs import Recording
from flexgait_server.backup.create import back_up
from flexgait_server.backup.restore import restore
from flexgait_server.cli import main
from flexgait_server.kit.errors import StoreError
from flexgait_server.kit.settings import Settings
from flexgait_server.patients.tables import PatientRow
from tests.support.samples import ramp
from tests.support.server import ok
from tests.support.waiting import wait_for


def run(*arguments):
    with pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments if argument])
    assert ended.value.code == 0


@pytest.mark.parametrize("direction", ["to PostgreSQL", "from PostgreSQL"])
def test_a_backup_made_in_mid_walk_restores_to_the_other_database(make_server, postgres, tmp_path, direction):
    urls = [None, postgres.new_database()][:: 1 if direction == "to PostgreSQL" else -1]
    options = [("--database-url", url) if url else () for url in urls]
    first = make_server(database_url=urls[0])
    token, finished, running = first.token(), first.stored_session(ramp(2)), first.walk()
    wait_for(lambda: Recording(first.folder(running).recording).rows >= 250, "samples on the disk")
    clinical = {"date_of_birth": "1970-01-31", "precautions": "Fictional", "vital_limits": {"pain_high": 2}}
    plan, vitals = f"/api/patients/{first.add_patient(**clinical)}/plan", f"/api/sessions/{finished}/vitals"
    ok(first.client().put(plan, json={"source": "simulator", "options": {"routine": "forward 2"}}))
    ok(first.client().post(vitals, json={"systolic": 190, "posture": "seated"}))
    erased = first.add_patient()
    first.store.call(lambda db: db.execute(delete(PatientRow).filter_by(id=erased)))
    run("backup", tmp_path / "b.zip", "--data", first.settings.data, *options[0])
    assert first.session(running)["state"] == "running" and (tmp_path / "b.zip").stat().st_mode & 0o077 == 0

    first.cut_short(running)
    run("restore", tmp_path / "b.zip", "--data", tmp_path / "restored", *options[1])
    second = make_server(tmp_path / "restored", database_url=urls[1])
    for path in ("/api/patients", plan, vitals):
        assert ok(second.new_client(token).get(path)) == ok(first.client().get(path))
    assert second.session(finished) == first.session(finished) and second.export(finished) == first.export(
        finished
    )
    assert second.session(running)["state"] == "interrupted"
    kept = second.export(running)["q.left_sagittal_hip"]
    assert len(kept) >= 250 and kept == first.export(running)["q.left_sagittal_hip"][: len(kept)]
    assert second.add_patient() == erased + 1
    if urls[1]:
        with pytest.raises(StoreError, match="holds records"):
            restore(tmp_path / "b.zip", Settings(tmp_path / "third", urls[1]))


def test_a_damaged_backup_restores_nothing_and_nothing_is_overwritten(server, tmp_path):
    server.stored_session(ramp(1))
    good, bad, target = tmp_path / "good.zip", tmp_path / "bad.zip", Settings(tmp_path / "target")
    manifest = back_up(server.settings, good)
    with pytest.raises(StoreError, match="exists already"):
        back_up(server.settings, good)
    with pytest.raises(StoreError, match="not empty"):
        restore(good, server.settings)
    with pytest.raises(StoreError, match="no Flexgait data"):
        back_up(Settings(tmp_path / "misspelt"), bad)

    def rewritten(change):
        with zipfile.ZipFile(good) as source, zipfile.ZipFile(bad, "w") as copy:
            for name in source.namelist():
                copy.writestr(*change(name, source.read(name)))
        return bad.read_bytes()

    samples = next(name for name in manifest.files if name.endswith(".parquet"))
    for content in (
        good.read_bytes()[:-30],
        rewritten(lambda name, data: (name, data[:-1] if name == samples else data)),
        rewritten(
            lambda name, data: (
                name.replace(samples, "../../out"),
                data.replace(samples.encode(), b"../../out"),
            )
        ),
    ):
        bad.write_bytes(content)
        with pytest.raises(StoreError, match="Nothing was restored"):
            restore(bad, target)
        assert [path.name for path in target.data.iterdir()] == ["server.lock"] and not (
            tmp_path / "out"
        ).exists()
    assert restore(good, target) == (manifest, [])
