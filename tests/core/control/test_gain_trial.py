import numpy as np
import pytest

from flexgait.control.gain_trial import TRIAL_STEPS
from flexgait.errors import SettingError
from flexgait.simulation import Simulation

KEY = "joints.frontal_hip.k_link"


def walking(**options):
    simulation = Simulation(version=3, stand_s=1, **options)
    simulation.advance(3300)  # into the second swing
    return simulation, simulation.controller


def test_a_change_waits_for_both_feet_is_ramped_and_becomes_good():
    simulation, controller = walking()
    controller.apply_tuning({KEY: 16000, "observer.alpha": 2}, 4)
    assert (controller.tuning_status.version, controller.tuning_status.waiting) == (3, 4)
    log = simulation.advance(1500)
    first = np.argmax(log["tuning.version"] == 4)
    assert first > 100
    assert np.isnan(log["plan.phase"][first - 1])
    assert 14000 < controller.tuning[KEY] < 16000
    assert controller.tuning["observer.alpha"] == 2
    assert controller.tuning_status.ramping
    assert controller.tuning_status.good_version == 3
    simulation.advance(1000 * TRIAL_STEPS)
    assert controller.tuning[KEY] == 16000
    assert (controller.tuning_status.good_version, controller.tuning_status.reversal) == (4, None)


@pytest.mark.parametrize(
    "bad",
    [
        {"joints.frontal_hip.kd_motor": 4000, "joints.henke_ankle.kd_motor": 4000},
        {"stabilizer.admittance": 400, "stabilizer.dcm_gain_y": 12},
        {f"joints.{role}.{gain}": 0 for role in ("knee", "sagittal_ankle") for gain in ("k_motor", "k_link")},
    ],
)
def test_a_set_that_falls_is_reverted_before_the_fall(bad):
    unguarded = Simulation(steps=12, tuning=bad, stand_s=1)
    log = unguarded.run()
    assert unguarded.fell or log["vibration"].max() > 100

    simulation, controller = walking(steps=10, rest_s=0.5)
    good = controller.tuning
    controller.apply_tuning(bad, 4)
    log = simulation.run()
    reversal = controller.tuning_status.reversal
    assert not simulation.fell
    assert (reversal.version, controller.tuning_status.version, controller.tuning) == (4, 3, good)
    assert reversal.value > reversal.limit
    assert log["time"][log["tuning.version"] == 4][-1] == pytest.approx(reversal.time_s, abs=0.002)


def test_a_wrong_change_leaves_the_gains_alone():
    simulation, controller = walking()
    for values, version in (({KEY: -1}, 4), ({KEY: 13000}, 3)):
        with pytest.raises(SettingError):
            controller.apply_tuning(values, version)
    assert (simulation.advance(1500)["tuning.version"] == 3).all()
