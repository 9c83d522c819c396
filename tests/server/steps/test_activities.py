"""A puppet that sits down and rises again, uploaded and analysed as a user would."""

import csv
import io
import json
from zipfile import ZipFile

import pytest

from benchmarks.activities.scenes import SAFE
from benchmarks.activities.truth import blind
from flexgait.analysis.analyze import analyze
from flexgait.logs import TableWriter
from flexgait.model import exoskeleton
from flexgait_server.cli.analyze import command
from flexgait_server.kit.jsonable import plain
from flexgait_server.steps.tables import MetricsRow, PostureRow
from tests.support.server import ok

KINDS = ["standing", "sitting_down", "sitting", "rising", "standing"]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The log, the profile and the URDF."""
    folder, robot = tmp_path_factory.mktemp("stool"), exoskeleton()
    with TableWriter(folder / "log.parquet") as writer:
        writer.write(blind(SAFE["a stool, and up again"].play(robot)))
    return folder / "log.parquet", robot.save(folder), folder / "robot.urdf"


@pytest.fixture(scope="module")
def session(shared_server, files):
    patient_id = shared_server.add_patient(code="007")
    return shared_server.ended(ok(shared_server.upload(*files, patient_id=patient_id))["id"])


@pytest.fixture
def get(shared_server, session):
    return lambda what, **query: shared_server.client().get(
        f"/api/sessions/{session['id']}/{what}", params=query
    )


def rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def test_the_server_finds_what_analyze_does_even_after_a_crash(shared_server, session, files, get):
    gait = analyze(files[0], exoskeleton()).gait
    assert ([each.kind for each in gait.activities], gait.alerts) == (KINDS, ())
    assert (ok(get("activities")), ok(get("metrics"))) == (plain(gait.activities), plain(gait.metrics))
    assert [event["data"] for event in ok(get("events", kind="posture"))] == plain(gait.postures)
    with shared_server.store.transaction() as db:
        db.query(PostureRow).filter_by(session_id=session["id"]).where(PostureRow.number > 2).delete()
        db.get(MetricsRow, session["id"]).final = False
    assert ok(get("activities")) == plain(gait.activities)


def test_two_ranges_add_up_to_the_whole(get):
    whole, early, late = (ok(get("metrics", **span)) for span in ({}, {"end_s": 7}, {"start_s": 7}))
    assert (whole["rises"], early["rises"], late["rises"]) == (1, 0, 1)
    for name in ("upright_s", "sitting_s"):
        assert min(early[name], late[name]) > 1
        assert early[name] + late[name] == pytest.approx(whole[name])


def test_the_exports_and_the_report_have_them(shared_server, session, get):
    content = get("activities", format="csv").content
    assert [(row["patient"], row["kind"]) for row in rows(content)] == [("'007", kind) for kind in KINDS]
    packed = shared_server.client().get(f"/api/patients/{session['patient']['id']}/export").content
    archive = ZipFile(io.BytesIO(packed))
    assert archive.read(f"sessions/{session['id']}/activities.csv") == content
    assert len(json.loads(archive.read("record.json"))["tables"]["postures"]) == len(KINDS)
    assert "<dt>Rises</dt><dd>1</dd>" in get("report").text


def test_the_command_prints_and_writes_them_and_never_over_another_file(files, tmp_path, capsys):
    command(files[0], files[1], activities=tmp_path / "a.csv", steps=tmp_path / "s.csv")
    assert "Sitting down" in capsys.readouterr().out
    assert [row["kind"] for row in rows((tmp_path / "a.csv").read_bytes())] == KINDS
    assert "direction" in (tmp_path / "s.csv").read_text()
    with pytest.raises(ValueError, match="is the input"):
        command(tmp_path / "a.csv", files[1], activities=tmp_path / "a.csv")
    with pytest.raises(ValueError, match="named twice"):
        command(files[0], files[1], tmp_path / "b.csv", steps=tmp_path / "b.csv")
