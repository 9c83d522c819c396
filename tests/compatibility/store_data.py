"""Writes data-NUMBER.tar.xz: a small data directory with one of everything, and what its routes reply.

data-NUMBER-postgresql.tar.xz is the same, with a dump of its database.
"""

import hashlib
import json
import sys
import tarfile
import tempfile
from pathlib import Path

from flexgait.logs import TableWriter
from flexgait.simulation import Simulation
from tests.support.postgres import temporary_postgres
from tests.support.server import ok, running_server
from tests.support.tuning import applied


def checksums(table):
    def text(name):
        return repr(table[name].to_pylist()).encode()

    return {name: hashlib.sha256(text(name)).hexdigest()[:12] for name in table.column_names}


def upload_walk(server, patient_id, folder):
    simulation = Simulation(steps=3, stand_s=1, rest_s=0.5)
    log = simulation.run().rows(slice(None, None, 20))
    sensors = [name for name in log.names if name.startswith(("time", "q.", "gyro.", "accel.", "force."))]
    with TableWriter(folder / "walk.parquet") as writer:
        writer.write(log.select(sensors))
    profile = simulation.robot.save(folder)
    files = (folder / "walk.parquet", profile, profile.with_suffix(".urdf"))
    session_id = ok(server.upload(*files, patient_id=patient_id))["id"]
    assert server.ended(session_id)["state"] == "finished"
    return session_id


def fill(server, folder):
    """Gives the paths whose replies must last, and the sessions."""
    client, patient_id = server.client(), server.add_patient("Fictional A", code="FICT-A")
    patient = f"/api/patients/{patient_id}"
    ok(client.post(f"{patient}/scores", json={"test": "Berg", "value": 31, "in_device": False}))
    proposal, session_id = applied(server, patient_id), upload_walk(server, patient_id, folder)
    session = f"/api/sessions/{session_id}"
    ok(client.post(f"{session}/notes", json={"text": "Café, “quoted”", "time_s": 2.0, "end_s": 3.0}))
    ok(client.patch(f"{session}/observations", json={"base_version": 0, "pain": 2}))
    paths = [patient + end for end in ("", "/scores", "/tuning/versions", "/tuning/versions/2")]
    paths += [
        session + end for end in ("", "/steps", "/metrics", "/notes", "/observations", "/events", "/robot")
    ]
    return [*paths, f"/api/proposals/{proposal['id']}"], [session_id]


def store(name, cluster=None):
    with tempfile.TemporaryDirectory() as temporary:
        folder, url = Path(temporary), cluster and cluster.new_database()
        with running_server(folder / "data", database_url=url) as server:
            paths, sessions = fill(server, folder)
            replies = {path: ok(server.client().get(path)) for path in paths}
            samples = {session_id: checksums(server.export(session_id)) for session_id in sessions}
        (folder / "expected.json").write_text(json.dumps({"replies": replies, "samples": samples}))
        if cluster:
            cluster.dump(url, folder / "database.sql")
        with tarfile.open(Path(__file__).with_name(f"{name}.tar.xz"), "x:xz") as archive:
            for entry in ("data", "expected.json", *(["database.sql"] if cluster else [])):
                archive.add(folder / entry, entry)


if __name__ == "__main__":
    store(f"data-{int(sys.argv[1])}")
    with temporary_postgres() as postgres:
        store(f"data-{int(sys.argv[1])}-postgresql", postgres)
