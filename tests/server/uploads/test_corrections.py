"""From a finding to a clean result: by the route, and by the flag."""

import pytest

from flexgait.logs import LogMapping
from flexgait_server.cli import main
from tests.support.courses import words_of
from tests.support.sensor_faults import plus, spoilt_files, times
from tests.support.server import ok

REVERSED = times(-1, "q.left_knee", "dq.left_knee")


def findings(server, session_id, role="physiotherapist"):
    server.ended(session_id)
    return ok(server.client(role).get(f"/api/sessions/{session_id}/events?kind=sensor_fault"))


def test_a_correction_makes_a_clean_session_and_leaves_the_first_as_it_was(server, tmp_path):
    log, profile, urdf = spoilt_files(tmp_path, REVERSED, plus(80, "force.left_back_in"))
    engineer, physio = server.client("engineer"), server.client()
    files = {"profile": profile.read_bytes(), "urdf": urdf.read_bytes()}
    robot_id = ok(engineer.post("/api/robots", data={"name": "Atlas"}, files=files))["id"]
    patient_id = server.add_patient()
    form, file = {"robot_id": robot_id, "patient_id": patient_id}, ("Durand.parquet", log.read_bytes())
    first = ok(physio.post("/api/sessions/upload", data=form, files={"log": file}))["id"]
    told = findings(server, first)
    by_kind = {event["data"]["fault"]: event for event in told}
    assert set(by_kind) == {"reversed", "force_zero"} and by_kind["force_zero"]["data"]["mended"]

    def correct(client, kind):
        return client.post(f"/api/sessions/{first}/corrections", json={"event_id": by_kind[kind]["id"]})

    assert correct(engineer, "force_zero").status_code == 409
    assert engineer.post(f"/api/sessions/{first}/corrections", json={"event_id": 9999}).status_code == 404
    second = ok(correct(engineer, "reversed"))
    assert second["options"]["kept_with_robot"] and second["log_name"] is None
    assert [event["data"]["fault"] for event in findings(server, second["id"])] == ["force_zero"]
    assert len(ok(physio.get(f"/api/sessions/{second['id']}/steps"))) == 6

    third = ok(correct(physio, "reversed"))
    assert not third["options"]["kept_with_robot"] and third["log_name"] == "Durand.parquet"
    server.ended(third["id"])
    [kept] = LogMapping.from_text(ok(engineer.get(f"/api/robots/{robot_id}"))["mapping"]).corrections
    assert (kept.columns, kept.scale) == (("q.left_knee", "dq.left_knee"), -1)
    visits = ok(physio.get(f"/api/patients/{patient_id}/progress"))["sessions"]
    assert [visit["session_id"] for visit in visits] == [third["id"]]
    assert findings(server, first) == told
    adverse = {"base_version": 0, "adverse_events": [{"severity": "severe", "text": "Written late"}]}
    ok(physio.patch(f"/api/sessions/{first}/observations", json=adverse))
    ok(physio.post(f"/api/sessions/{first}/vitals", json={"systolic": 80}))
    ok(physio.post(f"/api/sessions/{first}/notes", json={"time_s": 2, "text": "Looked pale"}))
    session = f"sessions/{third['id']}"
    assert "Looked pale" in words_of(server, f"/api/{session}/report")
    for path in (f"{session}/report", f"{session}/visit/report", f"patients/{patient_id}/report"):
        report = words_of(server, f"/api/{path}")
        assert report.count("Severe: Written late") == report.count("80 mmHg is below") == 1
    assert next(server.folder(first).upload.iterdir()).read_bytes() == log.read_bytes()


def test_the_flag_adds_to_the_mapping_and_keeps_its_comments(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    log, profile, _ = spoilt_files(tmp_path, times(2, "accel.pelvis"), plus(0.1, "q.left_knee", from_s=4))

    def run(*options):
        with pytest.raises(SystemExit) as stopped:
            main(["analyze", str(log), "--robot", str(profile), *options])
        return stopped.value.code or capsys.readouterr().out

    assert "Add --correct" in run()
    assert "no sensor fault was found" in run("--correct")
    assert "--mapping walk-mapping.toml" in run("--correct")
    assert "no sensor fault was found" in run("--mapping", "walk-mapping.toml")
    (own := tmp_path / "own.toml").write_text("# Ours\n[units]\nq = 'rad'\n")
    assert "no sensor fault was found" in run("--mapping", "own.toml", "--correct")
    assert own.read_text().startswith("# Ours") and len(LogMapping.load(own).corrections) == 2
