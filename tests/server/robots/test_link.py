import runpy
import signal
import threading
import time
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
import sqlalchemy
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from flexgait.analysis.gait import analyze_gait
from flexgait.control import Reversal, TuningStatus
from flexgait.device import DeviceLink, LinkError, protocol
from flexgait.errors import SettingError
from flexgait.estimation import Estimator, estimate, log_columns
from flexgait.logs import TableWriter
from flexgait.model import Patient
from flexgait.simulation import Simulation
from flexgait_server.cli import main
from flexgait_server.sessions import running
from tests.browser.relay import Relay
from tests.support import tasks, tuning
from tests.support.devices import await_robot, events, robot_with_token
from tests.support.server import COMPILE_S, ok, running_server
from tests.support.waiting import wait_for

EXAMPLE = Path(__file__).parents[3] / "examples" / "remote_robot.py"


@pytest.fixture(scope="module")
def walk():
    simulation = Simulation(Patient(1.75, 70), steps=12)
    return simulation, simulation.run().select(log_columns(simulation.robot))


def between(log, start_s, end_s):
    return log.values[(log["time"] >= start_s) & (log["time"] < end_s)]


def test_a_cut_of_ten_seconds_a_crash_and_a_restart_in_mid_walk_lose_no_sample(tmp_path, walk, monkeypatch):
    (simulation, log), data = walk, tmp_path / "data"
    with running_server(data) as server:
        robot_id, token = robot_with_token(server)
        session_id, relay = await_robot(server, robot_id, server.add_patient()), Relay(server.url)
        link = DeviceLink(relay.url, token)
        assert link.wait(COMPILE_S).session_id == session_id
        link.begin(log.names, simulation.calibration)
        link.send(between(log, 0, 4.2))
        monkeypatch.setattr(protocol, "SILENCE_S", 2.0)
        wait_for(lambda: not link.unstored, "the first acknowledgement")
        relay.cut = True
        for row in between(log, 4.2, 14.2):  # ten seconds of the walk, of which some vanish on the way
            assert link.send(row)
        wait_for(lambda: link.problem, "the robot to notice")
        assert link.unstored == len(between(log, 4.2, 14.2))
        assert "No samples" in server.wait(session_id, lambda session: session["warning"])["warning"]
        monkeypatch.undo()
        relay.mend()
        server.wait(session_id, lambda session: session["duration_s"] > 6)
        session_process = psutil.Process(server.services.sessions.pid(session_id))
        session_process.suspend()  # it dies with the server, and writes nothing more
        server.services.sessions._running[session_id].shut_down()
        session_process.send_signal(signal.SIGKILL)
    link.send(between(log, 14.2, 15))
    with running_server(data) as server:
        relay.lead_to(server.url)
        wait_for(lambda: not link.unstored, "the samples of the crash")
        link.send(between(log, 15, 15.5))
    link.send(between(log, 15.5, np.inf))
    with running_server(data) as server:
        relay.lead_to(server.url)
        link.close()
        relay.close()
        session, export = server.ended(session_id), server.export(session_id)
        assert (session["state"], session["outcome"], session["start_s"]) == ("finished", "completed", 0)
        for name in log.names:
            np.testing.assert_array_equal(export[name], log[name])
        expected = Estimator(simulation.robot, simulation.calibration).process(log)
        np.testing.assert_allclose(export["toe.z"], expected["toe.z"], atol=1e-6)
        steps = analyze_gait(simulation.robot, [log.beside(expected)]).steps
        assert len(steps) >= 10
        told = [event["data"]["contact_time_s"] for event in events(server, session_id, "step")]
        assert told == pytest.approx([step.contact_time_s for step in steps])


@pytest.mark.usefixtures("no_rehearsal")
def test_the_example_is_tuned_and_stopped_from_the_server(shared_server, monkeypatch):
    server, listening = shared_server, threading.Event()
    tune = DeviceLink.tune

    def tune_when_allowed(link, controller):
        if listening.is_set():
            tune(link, controller)

    monkeypatch.setattr(DeviceLink, "tune", tune_when_allowed)
    monkeypatch.setattr(running, "enter", tasks.enter_and_trust_the_link)
    monkeypatch.setattr("flexgait.device.link._TUNING_KEEPS_S", COMPILE_S)
    monkeypatch.setattr("flexgait_server.actions.expiry.COMMAND_S", COMPILE_S)
    listening.set()
    (robot_id, token), patient_id = robot_with_token(server, "Remote"), server.add_patient(mass_kg=80)
    session_id = await_robot(server, robot_id, patient_id)
    monkeypatch.setattr("flexgait.simulation.Simulation", partial(Simulation, stand_s=1, rest_s=0.2))
    example = runpy.run_path(str(EXAMPLE))
    robot = threading.Thread(target=example["walk"], args=(server.url, token), daemon=True)
    robot.start()
    wait_for(lambda: events(server, session_id, "tuning_status"), "the robot's first report", COMPILE_S)
    proposal = tuning.rehearsed(server, patient_id)
    listening.clear()
    ok(tuning.approve(server, proposal))
    approved_s = server.session(session_id)["duration_s"]
    server.wait(session_id, lambda session: session["duration_s"] > approved_s + 0.3)
    assert tuning.fetch(server, proposal)["state"] == "approved"
    listening.set()
    assert tuning.leaves(server, proposal, "approved")["state"] == "applied"
    session = server.stop(session_id)
    robot.join(120)
    assert (session["outcome"], session["simulated"], robot.is_alive()) == ("stopped", True, False)
    assert tuning.fetch(server, proposal)["state"] == "applied", "the robot reported its end"
    export = server.export(session_id)
    first_s = export["time"].to_numpy()[export["tuning.version"].to_numpy() == 2][0]
    assert [event["time_s"] for event in events(server, session_id, "tuning_applied")] == [first_s]
    assert len(EXAMPLE.read_text().splitlines()) < 60


@pytest.mark.usefixtures("no_rehearsal")
def test_a_robots_refusal_and_its_reversal_reach_the_proposal(shared_server, walk, monkeypatch):
    monkeypatch.setattr(running, "enter", tasks.enter_and_trust_the_link)
    server, log, orders = shared_server, walk[1], []
    (robot_id, token), patient_id = robot_with_token(server, "Own controller"), server.add_patient()
    session_id, rows = await_robot(server, robot_id, patient_id), iter(log.values)

    def apply_tuning(values, version):
        orders.append(version)
        if len(orders) == 1:
            raise SettingError("Not on a slope.")
        reversal = Reversal(version, 0.5, "vibration", 2.0, 1.0, "It shook.")
        core.tuning_status = TuningStatus(1, None, False, 1, reversal)

    def tick():
        link.send(next(rows))
        link.tune(core)
        return True

    with DeviceLink(server.url, token) as link:
        status = TuningStatus(1, None, False, 1, None)
        core = SimpleNamespace(tuning=link.wait().tuning, tuning_status=status, apply_tuning=apply_tuning)
        link.begin(log.names, walk[0].calibration)
        for state, message in (("expired", "Not on a slope."), ("reverted", "It shook.")):
            proposal = tuning.rehearsed(server, patient_id)
            wait_for(lambda: tick() and events(server, session_id, "tuning_status"), "the robot's report")
            ok(tuning.approve(server, proposal))
            wait_for(lambda p=proposal, s=state: tick() and tuning.fetch(server, p)["state"] == s, state)
            assert message in tuning.fetch(server, proposal)["message"]


@pytest.mark.usefixtures("no_rehearsal")
def test_a_tuning_that_a_stall_holds_for_two_seconds_is_not_applied(shared_server, walk, monkeypatch):
    monkeypatch.setattr(running, "enter", tasks.enter_and_trust_the_link)
    server, log, relay, orders = shared_server, walk[1], Relay(shared_server.url), []
    (robot_id, token), patient_id = robot_with_token(server, "Stalled"), server.add_patient()
    session_id, rows = await_robot(server, robot_id, patient_id), iter(log.values)

    def tick():
        link.send(next(rows))
        link.tune(core)
        return True

    with DeviceLink(relay.url, token) as link:
        status, take = TuningStatus(1, None, False, 1, None), lambda _, version: orders.append(version)
        core = SimpleNamespace(tuning=link.wait().tuning, tuning_status=status, apply_tuning=take)
        link.begin(log.names, walk[0].calibration)
        proposal = tuning.rehearsed(server, patient_id)
        wait_for(lambda: tick() and events(server, session_id, "tuning_status"), "the robot's report")
        relay.stall()
        ok(tuning.approve(server, proposal))
        time.sleep(2.2)
        relay.release()
        wait_for(lambda: tick() and tuning.fetch(server, proposal)["state"] == "expired", "the refusal")
    relay.close()
    assert orders == [] and "too late" in tuning.fetch(server, proposal)["message"]


def test_send_plays_a_file_and_gets_the_estimates_of_analyze(shared_server, walk, tmp_path, capsys):
    robot, log = walk[0].robot, walk[1].rows(slice(6000))
    robot_id, token = robot_with_token(shared_server, "From files", robot.profile_text, robot.urdf_text)
    with TableWriter(tmp_path / "walk.parquet") as writer:
        writer.write(log)
    with pytest.raises(SystemExit) as exited:
        main(["send", str(tmp_path / "walk.parquet"), "--url", shared_server.url, "--token", token, "--fast"])
    assert not exited.value.code and "6,000 samples" in capsys.readouterr().out
    session = shared_server.ended(ok(shared_server.client().get("/api/sessions"))[0]["id"])
    assert (session["source"], session["patient"], session["outcome"]) == ("device", None, "completed")
    exported = shared_server.export(session["id"])["toe.z"]
    np.testing.assert_allclose(exported, estimate(robot, log)["toe.z"], atol=1e-6)
    ok(shared_server.client("engineer").delete(f"/api/robots/{robot_id}"))
    assert shared_server.session(session["id"])["state"] == "finished"


def test_a_robots_token_opens_the_link_alone_until_it_is_revoked(shared_server):
    robot_id, token = robot_with_token(shared_server, "Revoked")
    for path in ("/api/patients", "/api/sessions", "/api/robots", "/api/auth/me"):
        assert shared_server.new_client(token).get(path).status_code == 401
    with pytest.raises(LinkError, match="token"):
        DeviceLink(shared_server.url, shared_server.token("admin")).wait()
    link = DeviceLink(shared_server.url, token)
    link.wait(COMPILE_S)
    ok(shared_server.client("engineer").delete(f"/api/robots/{robot_id}/token"))
    wait_for(lambda: not link.active, "the link to close")
    assert "revoked" in link.problem


def test_repeated_samples_are_stored_once_and_a_fault_is_named(shared_server, walk):
    log, (_, token) = walk[1], robot_with_token(shared_server, "By hand")
    address = shared_server.url.replace("http", "ws", 1) + protocol.PATH
    options = {"additional_headers": {"Authorization": f"Bearer {token}"}, "proxy": None, "close_timeout": 0}

    def until(socket, kind):
        return next(each for each in map(protocol.from_server, socket) if isinstance(each, kind))

    with connect(address, **options) as socket, pytest.raises(ConnectionClosed, match="version 1 of"):
        socket.send(protocol.Hello(version=2, run="by-hand-1").model_dump_json())
        socket.recv(120)
    with connect(address, **options) as socket:
        socket.send(protocol.Hello(version=1, run="by-hand-1").model_dump_json())
        session_id = until(socket, protocol.Welcome).session_id
        socket.send(protocol.Columns(names=log.names).model_dump_json())
        for first, end in ((0, 100), (50, 150), (0, 20), (200, 250)):
            socket.send(protocol.encode_frame(first, log.values[first:end]))
        ended = until(socket, protocol.Ended)
    assert ended.count == 150 and "sample 150 has not come" in ended.detail
    assert shared_server.ended(session_id)["state"] == "interrupted"
    np.testing.assert_array_equal(shared_server.export(session_id)["time"], log["time"][:150])


@pytest.mark.parametrize("simulated", [True, False])
def test_a_viewer_who_waits_for_the_robot_is_told_whether_it_is_simulated(server, walk, simulated):
    (simulation, log), (robot_id, token) = walk, robot_with_token(server)
    stream = server.stream(await_robot(server, robot_id, server.add_patient()))
    stream.until("hello", mode="waiting")
    with DeviceLink(server.url, token, simulated=simulated) as link:
        link.begin(log.names, simulation.calibration)
        link.send(between(log, 0, 0.5))
        assert stream.until("hello", mode="live")["session"]["simulated"] is simulated


def test_a_viewer_who_waits_for_the_robot_sees_it_walk_while_the_database_is_away(server, walk, monkeypatch):
    def away(*_):
        raise sqlalchemy.exc.TimeoutError

    (simulation, log), (robot_id, token) = walk, robot_with_token(server)
    stream = server.stream(await_robot(server, robot_id, server.add_patient()))
    stream.until("hello", mode="waiting")
    with DeviceLink(server.url, token) as link, monkeypatch.context() as outage:
        link.begin(log.names, simulation.calibration)
        link.wait()
        outage.setattr(server.store, "transaction", away)
        link.send(between(log, 0, 0.5))
        assert stream.until("hello", mode="live", timeout_s=30)
