import numpy as np
import pytest

from flexgait.analysis.scoring.tracking import score_tracking
from flexgait.gait.generator import advance_gait
from flexgait.model import Patient
from flexgait.simulation import Simulation
from tests.support.walks import corner_heights, walk


@pytest.mark.parametrize("mass", [55, 80])
def test_feet_strike_with_the_heel_leave_from_the_toe_and_clear_the_floor(mass):
    simulation, log = walk(6, patient=Patient(1.72, mass), gait="foot-rolling")
    assert not simulation.fell
    assert log["mocap.left_foot.x"][-1] == pytest.approx(0.4 * (3 + 2 * 0.6), abs=0.05)
    left = simulation.robot.feet[0]
    swings = np.flatnonzero(log["plan.swing_foot"] == 0)
    second = np.split(swings, np.flatnonzero(np.diff(swings) > 1) + 1)[1]
    heights = corner_heights(log, left)
    (toe_off, heel_off), (toe_on, heel_on) = heights[second[[0, -1]]][:, [0, -1]]
    assert abs(toe_off) < 0.01 < 0.08 < heel_off
    assert abs(heel_on) < 0.01 < 0.04 < toe_on
    assert heights[swings[np.abs(log["plan.phase"][swings] - 0.5) < 0.25]].min() > 0.015


@pytest.mark.parametrize(
    "options", [{"imperfections": "mismatched"}, {"mode": "active", "patient_effort": 15}]
)
def test_rolling_feet_keep_within_the_vibration_limit_once_under_way(options):
    simulation, log = walk(8, patient=Patient(1.72, 55), gait="foot-rolling", **options)
    assert score_tracking(simulation.robot, log.rows(slice(4000, 8500))).vibration <= 20


def test_the_reference_is_a_smooth_pendulum_and_its_outlook_comes_true():
    simulation, dt, rows = Simulation(steps=5, gait="foot-rolling", stand_s=1), 0.002, []
    simulation.advance(1)
    gait = simulation.controller._state.gait
    reference, outlook, swung, checked = gait.reference[0], gait.outlook[0], -1, 0
    while not reference.finished:
        foreseen = np.r_[outlook.end_com, outlook.end_dcm]
        advance_gait(gait, dt)
        if swung >= 0 and reference.swing_foot != swung:
            assert np.r_[reference.com, reference.dcm] == pytest.approx(foreseen, abs=0.003)
            checked += 1
        swung = reference.swing_foot
        rows.append(np.r_[reference.dcm, reference.cop, gait.feet[0].position, gait.feet[1].position])
    dcm, cop, feet = np.split(np.array(rows), [3, 6], axis=1)
    assert checked == 5
    assert np.gradient(dcm, dt, axis=0)[1:-1] == pytest.approx(reference.omega * (dcm - cop)[1:-1], abs=0.02)
    assert np.abs(np.diff(feet, 2, axis=0)).max() / dt**2 < 30


def test_a_stop_closes_the_feet_after_a_short_step():
    simulation = Simulation(gait="foot-rolling", stand_s=1, rest_s=0.2)
    simulation.advance(3500)
    steps = simulation.controller.steps_done
    simulation.request_stop()
    log = simulation.run()
    assert not simulation.fell
    assert simulation.controller.steps_done - steps <= 4
    assert log["mocap.left_foot.x"][-1] == pytest.approx(log["mocap.right_foot.x"][-1], abs=0.02)
