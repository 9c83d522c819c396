"""Rising and sitting down when something goes wrong."""

from dataclasses import replace

import pytest

from flexgait.control import Mode
from flexgait.errors import SettingError
from flexgait.health import Condition
from flexgait.model import Patient
from flexgait.simulation import PRESETS
from tests.support.routines import start, until


@pytest.mark.parametrize(("error", "seated"), [(None, False), (0.1, False), (-0.03, True), (0.03, True)])
def test_it_sits_only_on_a_seat_of_about_the_right_height(error, seated):
    simulation = start("sit-down, rest 0.1", imperfections="mismatched")
    controller = simulation.controller
    simulation.set_seat(None if error is None else controller.seat_height + error)
    log = simulation.run()
    assert (simulation.fell, controller.seated, controller.seat_missed) == (False, seated, not seated)
    assert (log["mocap.seat.load"][-1] > 500) == seated


def test_cells_that_read_too_little_are_not_taken_for_a_seat():
    faults = [
        f"force.{side}_back_{edge}:bias=-60@3.2" for side in ("left", "right") for edge in ("in", "out")
    ]
    simulation = start("sit-down", faults=faults)
    simulation.set_seat(None)
    simulation.run()
    assert (simulation.fell, simulation.controller.seated) == (False, False)


@pytest.mark.parametrize(
    ("routine", "fault", "seated"),
    [
        ("stand-up", "imu.pelvis:frozen@1.5", True),
        ("stand-up", "imu.left_tibia:missing@3", False),
        ("sit-down", "force.left_back_in:zero@2.65", False),
        ("shift left 0.9 5", "imu.pelvis:missing@4.2", False),
        ("right 1", "force.left_front_out:missing@2.3", False),
    ],
)
def test_a_fault_ends_at_rest_on_the_safer_side(routine, fault, seated):
    simulation = start(f"{routine}, rest 1", patient=Patient(1.5, 40), imperfections="harsh", faults=[fault])
    log = until(simulation, Mode.HALTED)
    assert simulation.controller.seated == seated
    assert log["load.right"][-100:].mean() == pytest.approx(170 if seated else 590, abs=130)
    with pytest.raises(SettingError, match="halted"):
        simulation.controller.request_motions("rest 1")


@pytest.mark.parametrize(
    ("fault", "sensor", "condition"),
    [
        ("imu.right_tibia:mounting=0.3", "imu.right_tibia", Condition.MISMOUNTED),
        ("gyro.pelvis:reversed", "imu.pelvis", Condition.REVERSED),
        ("force.left_back_out:zero", "force.left_back_out", Condition.ZERO),
    ],
)
def test_an_unfit_sensor_is_found_on_the_seat_and_the_robot_stays_there(fault, sensor, condition):
    simulation = start("stand-up", faults=[fault], imperfections="mismatched")
    controller = simulation.controller
    simulation.run()
    assert {name: each for name, each in controller.health.items() if each.failed} == {sensor: condition}
    assert (controller.mode, controller.seated) == (Mode.HALTED, True)


def test_a_dead_knee_is_named_before_the_seat_is_left():
    faults = ["motor.left_knee:dead"]
    simulation = start("stand-up", patient=Patient(1.9, 110), imperfections="harsh", faults=faults)
    until(simulation, Mode.HALTED)
    assert simulation.controller.seated
    assert simulation.controller.health["motor.left_knee"] == Condition.DEAD


def test_a_robot_that_is_put_on_a_seat_of_the_wrong_height_does_not_rise():
    flaws = replace(PRESETS["mismatched"], seat_error=0.06)
    simulation = start("stand-up", imperfections=flaws, wait=True)
    controller = simulation.controller
    simulation.advance(1500)
    assert (controller.mode, controller.seat_missed) == (Mode.SEATED, True)
    assert not any(each.failed for each in controller.health.values())
    with pytest.raises(SettingError, match=r"put it on a seat \d\d cm high"):
        controller.request_motions("stand-up")
