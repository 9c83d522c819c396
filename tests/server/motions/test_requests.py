"""Requests over a robot's link, to a real controller that is given no ticks."""

from itertools import count

import pytest

from flexgait.control import Controller
from flexgait.device import DeviceLink, protocol
from flexgait.estimation import log_columns
from flexgait.simulation import Simulation
from flexgait_server.sessions import running
from tests.browser.relay import Relay
from tests.support import tasks
from tests.support.devices import events, robot_with_token
from tests.support.server import COMPILE_S, ok
from tests.support.waiting import in_thread, wait_for

NUMBERS = count(1)


@pytest.fixture(scope="module")
def standing():
    simulation = Simulation(routine="", wait=True)
    return simulation, simulation.advance(300).select(log_columns(simulation.robot))


class Robot:
    def __init__(self, server, standing, **options):
        robot_id, token = robot_with_token(server, f"Robot {next(NUMBERS)}")
        body = {"source": "device", "robot_id": robot_id, "patient_id": server.add_patient()}
        self.id = ok(server.client().post("/api/sessions", json=body | {"options": options}))["id"]
        self.server, self.relay = server, Relay(server.url)
        self.link = DeviceLink(self.relay.url, token)
        self.welcome = self.link.wait(COMPILE_S)
        self.controller = Controller(standing[0].robot, routine="")
        self.link.begin(standing[1].names, standing[0].calibration)
        self.link.send(standing[1].values[:200])
        server.wait(self.id, lambda session: session["duration_s"])

    def post(self, route, **body):
        return in_thread(self.server.client().post, f"/api/sessions/{self.id}/{route}", json=body)

    def answer(self, reply):
        wait_for(lambda: self.link.allow_requests(self.controller) or reply.done(), "the answer")
        return reply.result()

    def opt_in(self):
        self.link.allow_requests(self.controller)
        self.server.wait(self.id, lambda session: session["takes_requests"])

    @property
    def motions(self):
        return list(map(str, self.controller.motions))

    def close(self):
        self.link.close()
        self.relay.close()


@pytest.fixture
def server(shared_server, monkeypatch):
    monkeypatch.setattr(running, "enter", tasks.enter_and_trust_the_link)
    monkeypatch.setattr("flexgait_server.actions.expiry.COMMAND_S", COMPILE_S)
    return shared_server


def test_a_robot_is_moved_only_once_its_program_opts_in_and_it_confirms_each_request(server, standing):
    robot = Robot(server, standing, routine="stand-up, forward 2")
    robot.link.allow_resume(robot.controller)
    assert robot.welcome.seated
    assert not server.wait(robot.id, lambda session: session["takes_resume"])["takes_requests"]
    for route, body in (("motions", {"routine": "forward 1"}), ("pause", {}), ("mode", {"mode": "active"})):
        reply = robot.post(route, **body).result()
        assert (reply.status_code, reply.json()["detail"]) == (409, protocol.NOT_OPTED_IN)
    assert "not halted" in robot.post("resume").result().text

    robot.opt_in()
    assert robot.motions == []
    assert "standing already" in robot.answer(robot.post("motions", routine="stand-up")).text
    ok(robot.answer(robot.post("motions", routine="back 0.5, turn 90")))
    ok(robot.answer(robot.post("mode", mode="active")))
    ok(robot.answer(robot.post("assistance", left=20, right=5)))
    assert robot.motions == ["back 0.5", "turn 90"]
    assert robot.controller.assistance == {"left": 20, "right": 5}
    robot.link.send(standing[1].values[200:])
    robot.close()
    server.ended(robot.id)
    assert events(server, robot.id, "motions")[-1]["data"]["motions"] == robot.motions
    assert events(server, robot.id, "assistance")[-1]["data"] == robot.controller.assistance


def test_a_request_is_never_done_late_twice_or_after_a_reconnection(server, standing, monkeypatch):
    robot = Robot(server, standing)
    robot.opt_in()
    courier = robot.link._courier

    held = robot.post("motions", routine="forward 1")
    wait_for(lambda: courier.requests, "the request")
    request = courier.requests[0][1]
    courier._hear(request)
    ok(robot.answer(held))
    assert robot.motions == ["forward 1"]

    monkeypatch.setattr(running, "_ANSWER_S", 1.0 - COMPILE_S)  # it would last for minutes on the robot
    cut = robot.post("motions", routine="forward 2")
    wait_for(lambda: courier.requests, "the request")
    robot.relay.delay_s = 0.4  # each way, and from the first message of the next connection on
    welcome = courier.welcome
    robot.relay.mend()
    wait_for(lambda: courier.welcome is not welcome, "the next connection")
    assert "has not answered" in robot.answer(cut).text

    monkeypatch.setattr(running, "_ANSWER_S", COMPILE_S)
    monkeypatch.setattr("flexgait_server.actions.expiry.COMMAND_S", 0.3)
    wait_for(lambda: courier._clocks._least_s, "a round trip")
    assert "too late" in robot.answer(robot.post("motions", routine="forward 3")).text
    assert robot.motions == ["forward 1"]
    robot.relay.delay_s = 0.0
    robot.close()
