"""A robot whose rows report failures, and that is resumed over its link."""

import runpy
import time
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from flexgait.control import Mode
from flexgait.device import DeviceLink
from flexgait.errors import SettingError
from flexgait.estimation import Calibration, log_columns
from flexgait.health import Condition
from flexgait.logs import Recording, TableWriter
from flexgait.simulation import Simulation
from flexgait.table import Table
from flexgait_server.sessions import running
from tests.browser.relay import Relay
from tests.support import tasks
from tests.support.devices import await_robot, events, robot_with_token
from tests.support.server import COMPILE_S, ok
from tests.support.waiting import in_thread, wait_for

EXAMPLE = Path(__file__).parents[3] / "examples" / "remote_robot.py"
SHIN = "the motion sensor on the left shin"
NUMBERS = count(1)


@pytest.fixture(scope="module")
def standing():
    simulation = Simulation(stand_s=10)
    return simulation, simulation.advance(6000).select(log_columns(simulation.robot))


def reporting(standing, *seconds):
    """A second of standing for each (mode, health of the left shin's IMU)."""
    modes, health = np.repeat(seconds, 1000, axis=0).T
    rows = standing[1].rows(np.arange(len(modes)))
    rows["gyro.left_tibia.x"][health != Condition.SOUND] = np.nan
    return rows.beside(Table.from_columns({"mode": modes, "health.imu.left_tibia": health}))


def told(server, session_id):
    sensors = [
        (each["time_s"], each["data"]["condition"]) for each in events(server, session_id, "sensor_health")
    ]
    return sorted(
        sensors
        + [(each["time_s"], each["data"]["stage"]) for each in events(server, session_id, "safe_stop")]
    )


def join(server, url=None):
    robot_id, token = robot_with_token(server, f"Robot {next(NUMBERS)}")
    session_id, link = (
        await_robot(server, robot_id, server.add_patient()),
        DeviceLink(url or server.url, token),
    )
    link.wait(COMPILE_S)
    return session_id, link


class OwnController:
    def __init__(self):
        self.resumed, self.refusal = 0, None

    def resume(self):
        if self.refusal:
            raise SettingError(self.refusal)
        self.resumed += 1


def test_a_resumption_reaches_the_robot_once_and_on_time_or_never(shared_server, standing, monkeypatch):
    monkeypatch.setattr(running, "enter", tasks.enter_and_trust_the_link)
    server, relay, controller = shared_server, Relay(shared_server.url), OwnController()
    rows = reporting(standing, (Mode.WALKING, 0), (Mode.HALTED, Condition.MISSING), (Mode.HALTED, 0))
    session_id, link = join(server, relay.url)

    def resume(**headers):
        reply = in_thread(server.client().post, f"/api/sessions/{session_id}/resume", headers=headers)
        wait_for(lambda: link.allow_resume(controller) or reply.done(), "the answer")
        return reply.result()

    link.begin(rows.names, standing[0].calibration)
    link.send(rows.values)
    wait_for(lambda: len(told(server, session_id)) == 3, "the reports")
    assert not server.session(session_id)["takes_resume"]
    assert "its own controls" in server.client().post(f"/api/sessions/{session_id}/resume").text
    link.allow_resume(controller)
    server.wait(session_id, lambda session: session["takes_resume"])

    with monkeypatch.context() as hurry:
        hurry.setattr("flexgait_server.actions.expiry.COMMAND_S", 0.5)
        relay.stall()
        late = in_thread(resume)
        time.sleep(1.0)
        relay.release()
        assert "too late" in late.result().text
    monkeypatch.setattr("flexgait_server.actions.expiry.COMMAND_S", COMPILE_S)
    controller.refusal = "Not on a slope."
    assert resume().json()["detail"] == "Not on a slope."
    controller.refusal = None
    assert controller.resumed == 0
    assert [resume(**{"Idempotency-Key": "one-tap"}).status_code for _ in range(2)] == [204, 204]
    assert controller.resumed == 1
    link.close()
    relay.close()


@pytest.mark.parametrize(
    ("first", "last", "stage", "outcome", "message"),
    [
        (Mode.WALKING, Mode.HALTED, "halted", "halted", "was not resumed"),
        (Mode.STANDING, Mode.HALTED, "refused", "halted", "took no step"),
        (Mode.WALKING, Mode.FALLEN, "fallen", "fall", ""),
    ],
)
def test_the_outcome_is_what_the_rows_say(shared_server, standing, first, last, stage, outcome, message):
    rows, (session_id, link) = reporting(standing, (first, 0), (last, Condition.MISSING)), join(shared_server)
    link.begin(rows.names, standing[0].calibration)
    link.send(rows.values)
    link.close("completed")
    session = shared_server.ended(session_id)
    assert session["outcome"] == outcome and message in (session["message"] or "")
    assert told(shared_server, session_id) == sorted([(1.0, "missing"), (1.0, stage)])


def test_a_link_an_upload_and_a_rerun_tell_the_same(shared_server, standing, tmp_path):
    """The sensor never gives a number, and the robot sends no calibration."""
    server, robot = shared_server, standing[0].robot
    seconds = [(Mode.HALTED, Condition.MISSING)] * 2
    rows, (live, link) = reporting(standing, *seconds), join(server)
    link.begin(rows.names)
    link.send(rows.values)
    link.close()
    with TableWriter(tmp_path / "walk.parquet") as writer:
        writer.write(rows)
    files = {"log": ("walk.parquet", (tmp_path / "walk.parquet").read_bytes())}
    files |= {"profile": robot.profile_text, "urdf": robot.urdf_text}
    upload = ok(server.client().post("/api/sessions/upload", files=files))["id"]
    server.ended(live)
    rerun = ok(server.client().post("/api/sessions", json={"source": "session", "session_id": live}))["id"]
    for session_id in (live, upload, rerun):
        ended = server.ended(session_id)
        assert ended["state"] == "finished", ended["message"]
        assert told(server, session_id) == [(0.0, "missing"), (0.0, "refused")]
        assert events(server, session_id, "analyser_fault") == []
        alerts = ok(server.client().get(f"/api/sessions/{session_id}/alerts"))
        assert [alert["message"].lower() for alert in alerts] == [f"{SHIN} gives no readings."]
    for session_id in (live, upload):
        stored = Recording(server.folder(session_id).recording).metadata["calibration"]
        found = Calibration.from_json(stored).imus["pelvis"].gyro_bias
        assert found == pytest.approx(standing[0].calibration.imus["pelvis"].gyro_bias, abs=0.003)
    channels = ok(server.client("engineer").get(f"/api/sessions/{upload}/channels"))["channels"]
    assert {"mode", "health.imu.left_tibia"} <= {channel["name"] for channel in channels}


def test_another_controllers_mode_means_nothing(shared_server, standing):
    rows, (session_id, link) = reporting(standing, (Mode.FALLEN, 0)), join(shared_server)
    link.begin(rows.names[:-1], standing[0].calibration)
    link.send(rows.values[:, :-1])
    link.close()
    assert (shared_server.ended(session_id)["outcome"], told(shared_server, session_id)) == ("completed", [])


def test_the_example_halts_and_is_resumed_from_the_server(shared_server, monkeypatch):
    monkeypatch.setattr(running, "enter", tasks.enter_and_trust_the_link)
    monkeypatch.setattr("flexgait_server.actions.expiry.COMMAND_S", COMPILE_S)
    monkeypatch.setattr("flexgait.simulation.Simulation", partial(Simulation, stand_s=1, rest_s=0.2))
    server, (robot_id, token) = shared_server, robot_with_token(shared_server, "The example")
    session_id = await_robot(server, robot_id, server.add_patient())
    robot = in_thread(runpy.run_path(str(EXAMPLE))["walk"], server.url, token, "imu.pelvis:missing@0.1+0.3")
    try:
        wait_for(lambda: len(told(server, session_id)) == 3, "the sensor to be sound again", COMPILE_S)
        ok(server.client().post(f"/api/sessions/{session_id}/resume"))
        wait_for(lambda: len(told(server, session_id)) == 4, "the robot's report")
    finally:
        session = server.stop(session_id)
    robot.result()
    assert [word for _, word in told(server, session_id)] == ["missing", "refused", "sound", "resumed"]
    assert session["outcome"] == "stopped"
