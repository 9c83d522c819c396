import numpy as np
import pytest

from flexgait.analysis.scoring.tracking import score_tracking
from flexgait.gait.curves import anticipated_smoothstep, smoothstep
from flexgait.model import Patient
from flexgait.simulation import Simulation
from tests.support.walks import walk


@pytest.mark.parametrize("rate", [0.8, 1.8, 6.0])
def test_the_closed_form_dcm_obeys_its_equation(rate):
    phases, h = np.linspace(-3, 2, 101), 1e-6
    for s in phases:
        slope = (anticipated_smoothstep(s + h, rate) - anticipated_smoothstep(s - h, rate)) / (2 * h)
        assert slope == pytest.approx(rate * (anticipated_smoothstep(s, rate) - smoothstep(s)), abs=1e-5)


def test_steps_have_the_length_and_time_that_the_tuning_asks():
    log = Simulation(
        steps=5, tuning={"gait.step_length": 0.2, "gait.step_time": 1.2}, stand_s=1, rest_s=0
    ).run()
    lift_offs = np.flatnonzero(np.diff(np.isfinite(log["plan.phase"]).astype(int)) > 0) + 1
    assert np.diff(log["time"][lift_offs]) == pytest.approx([1.2] * 4, abs=0.002)
    assert log["plan.swing_foot"][lift_offs].tolist() == [1, 0, 1, 0, 1]
    ends = [log[f"mocap.{side}_foot.x"][-1] for side in ("left", "right")]
    assert ends == pytest.approx([0.8, 0.8], abs=0.06)


@pytest.mark.parametrize("asked_at", [0.2, 0.95, 2.4, 2.9])
def test_a_stop_closes_the_feet_within_three_steps(asked_at):
    simulation = Simulation(stand_s=1, rest_s=0.2)
    before = simulation.advance(round(1000 * asked_at))
    steps = simulation.controller.steps_done
    simulation.request_stop()
    after = simulation.run()
    assert not simulation.fell
    assert simulation.controller.steps_done - steps <= 3
    assert after["mocap.left_foot.x"][-1] == pytest.approx(after["mocap.right_foot.x"][-1], abs=0.02)
    assert after.vector("plan.dcm", "xy")[0] == pytest.approx(before.vector("plan.dcm", "xy")[-1], abs=0.02)


def test_long_steps_do_not_shake_a_short_patients_rear_leg():
    options = {"mode": "active", "patient_effort": 60, "imperfections": "mismatched", "seed": 3}
    simulation, log = walk(8, patient=Patient(1.6, 52), step_length=0.3, **options)
    assert score_tracking(simulation.robot, log).vibration < 25
