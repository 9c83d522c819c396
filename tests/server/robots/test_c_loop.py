"""The exported example: a C loop on a simulated robot, and its relay to a server."""

import os
import subprocess
import sys
from contextlib import ExitStack

import numpy as np
import pytest

from tests.support import tuning
from tests.support.c_library import c_compiler, run  # noqa: F401
from tests.support.devices import await_robot, events, robot_with_token
from tests.support.process import FLEXGAIT
from tests.support.server import ok
from tests.support.waiting import COMPILE_S, wait_for

PATIENT = {"height_m": 1.8, "mass_kg": 80}


@pytest.fixture(scope="module")
def example(shared_server, tmp_path_factory):
    """For a new patient of that size, on the tuning file that the server gives."""
    folder, patient_id = tmp_path_factory.mktemp("library"), shared_server.add_patient(**PATIENT)
    exported = shared_server.client("engineer").get(f"/api/patients/{patient_id}/tuning/versions/1/export")
    (folder / "tuning.json").write_bytes(exported.content)
    options = "--out . --tuning tuning.json --tuning-version 1 --patient-height 1.8 --patient-mass 80"
    assert "160.0 kg in all" in run(*FLEXGAIT, "export-c", *options.split(), cwd=folder)
    run("make", "-C", folder / "example")
    return folder / "example"


@pytest.fixture
def start(shared_server, example, tmp_path):
    def launch(*command, **options):
        process = running.enter_context(
            subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options)
        )
        running.callback(process.kill)
        return process

    def both(*options):
        robot_id, token = robot_with_token(shared_server, tmp_path.name)
        patient_id, bridge = shared_server.add_patient(**PATIENT), tmp_path / "bridge"
        session_id = await_robot(shared_server, robot_id, patient_id)
        environment = os.environ | {"FLEXGAIT_ROBOT_TOKEN": token}
        relay = launch(sys.executable, example / "relay.py", shared_server.url, bridge, env=environment)
        assert "Waiting for the loop" in relay.stdout.readline()
        loop = launch(example / "loop", "-b", bridge, *options)
        wait_for(lambda: events(shared_server, session_id, "tuning_status"), "its first report", COMPILE_S)
        return loop, relay, session_id, patient_id

    with ExitStack() as running:
        yield both


@pytest.mark.usefixtures("no_rehearsal")
def test_a_c_loop_is_recorded_tuned_and_moved_from_the_server(shared_server, start):
    server, (loop, relay, session_id, patient_id) = shared_server, start()
    motions = f"/api/sessions/{session_id}/motions"
    refused = server.client().post(motions, json={"routine": "turn 10"})
    assert "a walk with no end" in refused.json()["detail"]
    ok(server.client().delete(motions))
    ok(server.client().post(motions, json={"routine": "back 0.1"}))
    tuning.applied(server, patient_id)
    wait_for(lambda: events(server, session_id, "step"), "a step", 60)
    assert server.stop(session_id)["outcome"] == "stopped"
    said = loop.communicate(timeout=60)[0]
    assert (loop.returncode, relay.wait(60)) == (0, 0)
    assert "moved -0." in said
    log = server.export(session_id)
    np.testing.assert_allclose(log["time"].to_numpy(), 5 + 0.001 * np.arange(len(log)), atol=1e-6)
    assert set(log["tuning.version"].to_numpy()) == {1, 2}


def test_killing_the_relay_does_not_disturb_the_walk(shared_server, example, start):
    loop, relay, session_id, _ = start("-s", "6")
    shared_server.wait(session_id, lambda session: session["duration_s"] > 4)
    assert (relay.poll(), loop.poll()) == (None, None)
    relay.kill()
    said = loop.communicate(timeout=120)[0]
    assert "8 steps, with no fall" in said
    assert said == run(example / "loop", "-f", "-s", "6"), "to a micrometre, as with no relay at all"
