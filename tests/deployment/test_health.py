import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.process import server_process
from tests.support.waiting import wait_for

DOCKERFILE = (Path(__file__).parents[2] / "Dockerfile").read_text()


def passes_the_images_check(server):
    _, *arguments = json.loads(re.search(r"HEALTHCHECK .*\n\s*CMD (.*)", DOCKERFILE)[1])
    arguments = [each.replace("http://127.0.0.1:8000", server.url) for each in arguments]
    return subprocess.run([sys.executable, *arguments], capture_output=True).returncode == 0


def test_a_sound_server_is_healthy(server):
    assert server.client(None).get("/api/health").json().keys() == {"status", "version"}
    assert passes_the_images_check(server)


@pytest.mark.skipif(sys.platform != "linux", reason="It hides a library from Linux's loader.")
def test_without_a_system_library_health_fails_from_its_first_answer(tmp_path, monkeypatch):
    (tmp_path / "libgomp.so.1").write_bytes(b"")
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path))
    with server_process(tmp_path / "data") as server:
        reply = server.client(None).get("/api/health")
        assert (reply.status_code, reply.json()["status"]) == (503, "core cannot load")
        assert "libgomp.so.1" in reply.json()["detail"]
        assert not passes_the_images_check(server)


def test_health_fails_if_the_libraries_are_there_and_the_core_still_does_not_load(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['flexgait.compiled.jit'] = None")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with server_process(tmp_path / "data") as server:
        detail = wait_for(lambda: server.client(None).get("/api/health").json().get("detail"), "the cause")
    assert "flexgait.compiled.jit" in detail
