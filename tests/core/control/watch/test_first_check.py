import numpy as np
import pytest

from flexgait.control import Controller, Mode
from flexgait.errors import SettingError
from flexgait.health import Condition
from flexgait.model import exoskeleton
from flexgait.simulation import Simulation


@pytest.mark.parametrize(
    ("fault", "sensor", "condition"),
    [
        ("imu.pelvis:missing", "imu.pelvis", Condition.MISSING),
        ("imu.pelvis:reversed", "imu.pelvis", Condition.REVERSED),
        ("gyro.pelvis.y:reversed", "imu.pelvis", Condition.REVERSED),
        ("gyro.right_tibia:reversed", "imu.right_tibia", Condition.REVERSED),
        ("imu.left_foot:mounting=0.2", "imu.left_foot", Condition.MISMOUNTED),
        ("force.left_back_in:zero", "force.left_back_in", Condition.ZERO),
        ("force.right_front_out:reversed", "force.right_front_out", Condition.REVERSED),
        ("q.left_knee:reversed", "q.left_knee", Condition.REVERSED),
        ("q.left_frontal_hip:reversed", "q.left_frontal_hip", Condition.REVERSED),
        ("q.right_knee:frozen", "q.right_knee", Condition.FROZEN),
    ],
)
def test_an_unfit_sensor_refuses_the_walk_by_name(fault, sensor, condition):
    simulation = Simulation(imperfections="mismatched", stand_s=1, halt_s=1.5, faults=[fault])
    log, controller = simulation.run(), simulation.controller
    assert {name: each for name, each in controller.health.items() if each} == {sensor: condition}
    assert (set(log["mode"]), simulation.fell, log["plan.walking"].any()) == ({Mode.HALTED}, False, False)
    with pytest.raises(SettingError, match=f"{sensor} .* start again"):
        controller.resume()


def test_the_calibration_takes_in_no_bad_sample_and_waits_for_a_sensor_that_is_slow_to_come():
    faults = [
        "imu.left_foot:missing@-5+1",
        "gyro.pelvis:full-scale@-1.5+0.05",
        "accel.left_tibia:zero@-1+0.05",
    ]
    clean, spoilt = Simulation(), Simulation(faults=faults)
    spoilt.advance(10)
    assert spoilt.controller.mode == Mode.STANDING
    for name, imu in clean.calibration.imus.items():
        assert spoilt.calibration.imus[name].gyro_bias == pytest.approx(imu.gyro_bias, abs=1e-3)
        assert spoilt.calibration.imus[name].alignment_wxyz == pytest.approx(imu.alignment_wxyz, abs=5e-4)


def test_a_robot_that_gives_no_numbers_at_all_is_refused_and_raises_nothing():
    controller = Controller(exoskeleton())
    for _ in range(5010):
        torques = controller.step(np.full(len(controller.sample_columns), np.nan))
    assert (controller.mode, controller.health["imu.pelvis"]) == (Mode.HALTED, Condition.MISSING)
    assert np.isfinite(torques).all()
