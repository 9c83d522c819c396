"""A plan for a real robot, which waits at the bedside until it is told to begin."""

from playwright.sync_api import expect

from flexgait.control import Controller
from flexgait.device import DeviceLink
from flexgait.estimation import log_columns
from flexgait.simulation import Simulation
from flexgait_server.sessions import running
from tests.support import tasks
from tests.support.devices import robot_with_token
from tests.support.server import COMPILE_S, ok
from tests.support.waiting import wait_for


def test_a_robot_is_given_its_plan_only_at_the_bedside(open_page, server, check_accessibility, monkeypatch):
    monkeypatch.setattr(running, "enter", tasks.enter_and_trust_the_link)
    monkeypatch.setattr("flexgait_server.actions.expiry.COMMAND_S", COMPILE_S)
    patient, (robot_id, token) = server.add_patient(), robot_with_token(server)
    plan = {"source": "device", "robot_id": robot_id, "options": {"routine": "back 0.5, turn 90"}}
    ok(server.client().put(f"/api/patients/{patient}/plan", json=plan))
    page = open_page("physiotherapist", f"/patients/{patient}", "bedside")

    def tap(name):
        page.get_by_role("button", name=name).tap()

    tap("Change the plan")
    page.get_by_role("combobox", name="Mode").select_option("active")
    page.get_by_label("Right leg's assistance").fill("5")
    tap("Save plan")
    expect(page.locator("#plan")).to_contain_text("right 5 N·m")
    check_accessibility(page)
    tap("Start from the plan")
    expect(page.locator("#progress")).to_contain_text("Waiting for the robot")

    simulation = Simulation(routine="", wait=True)
    standing = simulation.advance(200).select(log_columns(simulation.robot))
    controller, offer = Controller(simulation.robot, routine=""), page.locator(".plan-offer")
    with DeviceLink(server.url, token) as link:

        def run_until(condition):
            wait_for(lambda: link.allow_requests(controller) or condition(), "the page", COMPILE_S)

        link.wait(COMPILE_S)
        link.begin(standing.names, simulation.calibration)
        link.send(standing.values)
        run_until(offer.is_visible)
        tap("Follow the plan")
        expect(page.get_by_role("dialog")).to_contain_text("Back 0.5 m, turn left 90°")
        assert not controller.motions
        tap("Start the plan")
        run_until(offer.is_hidden)
        assert list(map(str, controller.motions)) == ["back 0.5", "turn 90"]
        assert controller.assistance == {"left": 15, "right": 5}
