import numpy as np
import pytest

from flexgait.errors import SettingError
from flexgait.model import exoskeleton
from flexgait.simulation import Simulation
from flexgait.simulation.faults import StagedFault, parse_fault


def test_a_fault_is_read_as_people_type_it():
    assert parse_fault(" gyro.pelvis.x : Bias = -.3 @ 8 + 2 ", exoskeleton()) == StagedFault(
        "gyro.pelvis.x", "bias", -0.3, 8, 2
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("imu.pelvis", "Write SENSOR:KIND"),
        ("imu.pelvis:bias=0,3", "decimal points"),
        ("imu.pelvic:zero", "nearest are: imu.pelvis"),
        ("motor.left_knee:frozen", "Choose dead"),
        ("imu.pelvis:zero=1", "takes no size"),
        ("imu.pelvis:late=1", "within 0 to 0.2"),
        ("imu.pelvis:zero@1+0", "longer than 0 s"),
    ],
)
def test_a_wrong_one_is_refused_with_the_cause(text, words):
    with pytest.raises(SettingError, match=words):
        parse_fault(text, exoskeleton())


def test_a_fault_changes_its_own_columns_for_its_own_time_and_nothing_before():
    faults = [
        "force.left_back_in:bias=50@0.1+0.1",
        "accel.pelvis.x:late=0.02@0.1",
        "gyro.left_foot:frozen@0.1",
    ]
    clean, log = Simulation().advance(300), Simulation(faults=faults).advance(300)
    np.testing.assert_array_equal(log.values[:100], clean.values[:100])
    added = log["force.left_back_in"] - clean["force.left_back_in"]
    assert added[[99, 100, 199, 200]] == pytest.approx([0, 50, 50, 0], abs=1)
    np.testing.assert_array_equal(log["accel.pelvis.x"][100:115], clean["accel.pelvis.x"][80:95])
    assert (log.vector("gyro.left_foot")[100:] == clean.vector("gyro.left_foot")[100]).all()
