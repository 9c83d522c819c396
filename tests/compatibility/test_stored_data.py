"""Each archive here is a data directory that a release wrote, with what its routes replied. None is ever
rewritten: a new format adds one, with `python -m tests.compatibility.store_data NUMBER`."""

import json
from pathlib import Path

import pytest

from tests.compatibility.store_data import checksums
from tests.support.releases import unpack
from tests.support.server import ok

ARCHIVES = sorted(Path(__file__).parent.glob("data-*.tar.xz"))


def assert_holds(present, stored, where):
    """A reply may have gained fields, and nothing else."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(present[key], value, f"{where}.{key}")
    elif isinstance(stored, list):
        assert len(present) == len(stored), where
        for index, value in enumerate(stored):
            assert_holds(present[index], value, f"{where}[{index}]")
    else:
        assert present == stored, where


def test_there_is_an_archive():
    assert ARCHIVES


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.name)
def test_what_a_release_stored_opens_whole(archive, tmp_path, make_server, request):
    unpack(archive, tmp_path)
    expected = json.loads((tmp_path / "expected.json").read_text())
    dump = tmp_path / "database.sql"
    url = request.getfixturevalue("postgres").load(dump) if dump.exists() else None
    server = make_server(tmp_path / "data", database_url=url)
    for path, reply in expected["replies"].items():
        assert_holds(ok(server.client().get(path)), reply, path)
    for session_id, sums in expected["samples"].items():
        assert_holds(checksums(server.export(session_id)), sums, f"session {session_id}")
    visits = ok(server.client().get("/api/patients/1/visits"))
    assert sorted(str(each) for visit in visits for each in visit["session_ids"]) == list(expected["samples"])
    steps = [reply["steps"] for path, reply in expected["replies"].items() if path.endswith("/metrics")]
    assert sum(visit["steps"] for visit in visits) == sum(steps) > 0
    for path in ("patients/1/progress", "patients/1/report", "sessions/1/visit/report", "sessions/1/report"):
        assert server.client().get(f"/api/{path}").status_code == 200
