from functools import cache

import numpy as np
import pytest

from flexgait.errors import SettingError
from flexgait.simulation import Simulation
from tests.support.walks import swing_times, walk


@cache
def active(effort, assistance=8, steps=4, **options):
    simulation, log = walk(
        steps, mode="active", step_length=0.27, patient_effort=effort, assistance=assistance, **options
    )
    assert not simulation.fell
    return log


def by_swing(log, column, foot):
    rows = log.rows((log["plan.swing_foot"] == foot) & np.isfinite(log[column]))
    return [part.mean() for part in np.split(rows[column], np.flatnonzero(np.diff(rows["time"]) > 0.5) + 1)]


def test_a_strong_patient_walks_clearly_faster_than_a_weak_one():
    strong, weak = (np.ptp(log["time"][np.isfinite(log["plan.phase"])]) for log in (active(45), active(4)))
    assert strong <= 0.85 * weak


def test_resistance_slows_the_leg_that_has_it_and_is_logged():
    simulation = Simulation(steps=4, stand_s=1, rest_s=0, mode="active", step_length=0.27, patient_effort=45)
    simulation.controller.set_assistance(8)
    simulation.controller.set_resistance({"left": 30})
    log = simulation.run()
    assert simulation.controller.resistance == {"left": 30, "right": 0}
    slower = swing_times(log) - swing_times(active(45))
    assert slower[1] > 0.1
    assert slower[0] == pytest.approx(0, abs=0.01)
    assert [by_swing(log, "effort.resistance", foot)[0] for foot in (0, 1)] == pytest.approx([30, 0], abs=1)
    assert np.nanmedian(log["effort.patient"]) == pytest.approx(45, rel=0.15)


def test_a_stop_is_not_held_back_by_resistance():
    simulation = Simulation(stand_s=1, rest_s=0, mode="active", assistance=0, resistance=40)
    simulation.advance(1500)
    simulation.request_stop()
    assert swing_times(simulation.run()).max() < 1.2


def test_help_as_needed_falls_for_the_leg_that_keeps_the_pace_and_stays_for_the_other():
    log = active("one-sided", 20, 8, assist_as_needed=True)
    idle, pushing = (by_swing(log, "effort.assistance", foot) for foot in (0, 1))
    assert idle == pytest.approx([20] * 4, abs=0.5)
    assert pushing[0] == pytest.approx(20, abs=0.5)
    assert np.all(np.diff(pushing) < 0)
    assert pushing[-1] < 11


def test_help_as_needed_comes_back_when_the_patient_falls_behind():
    options = {"mode": "active", "patient_effort": 40, "assistance": 20, "assist_as_needed": True}
    simulation = Simulation(steps=9, stand_s=1, rest_s=0, **options)
    assert np.nanmin(simulation.advance(6500)["effort.assistance"]) < 13
    simulation.controller.set_resistance(40)
    assert by_swing(simulation.run(), "effort.assistance", 1)[-1] > 17


@pytest.mark.parametrize(
    ("options", "message"),
    [({"resistance": 41}, "training.most_resistance"), ({"assist_as_needed": "no"}, "True or False")],
)
def test_a_bad_setting_is_refused(options, message):
    with pytest.raises(SettingError, match=message):
        Simulation(mode="active", **options)
