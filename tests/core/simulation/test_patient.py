import numpy as np
import pytest

from tests.support.walks import swing_times, walk


def test_a_tiring_patient_pushes_less_and_slows_down():
    _, log = walk(6, mode="active", assistance=5, patient_effort={"left": 40, "right": 40, "tires_in_s": 1})
    efforts = log["effort.patient"][np.isfinite(log["effort.patient"])]
    assert np.mean(efforts[:400]) > 25 > 8 > np.mean(efforts[-400:])
    assert swing_times(log)[4] > swing_times(log)[1] + 0.03


def test_spasms_show_in_the_effort_and_are_survived():
    simulation, log = walk(6, mode="active", patient_effort={"spasm": 50, "spasm_every_s": 0.5})
    assert not simulation.fell
    assert np.nanmax(np.abs(log["effort.patient"])) > 25


def test_a_passive_walk_measures_the_effort_but_keeps_its_pace():
    _, log = walk(3, patient_effort=40)
    assert swing_times(log) == pytest.approx([0.85] * 3, abs=0.002)
    assert np.nanmedian(log["effort.patient"]) == pytest.approx(40, abs=4)
    assert np.isnan(log["pace.granted"]).all()
