"""The toe's reference against the gait's own footsteps, and its error against the simulator's truth."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from flexgait.analysis.analyze import analyze
from flexgait.analysis.scoring.truth import true_points
from flexgait.estimation import Estimator
from flexgait.estimation.sensors import sensor_columns
from flexgait.logs import TableWriter, read_log
from flexgait.model import exoskeleton
from flexgait.planning import plan_gait, walking_contacts
from flexgait.simulation import Simulation
from flexgait.table import Table

WALKS = {
    "flat": dict,
    "rolling": lambda: {"gait": "foot-rolling"},
    "rolling, active": lambda: {"gait": "foot-rolling", "mode": "active", "patient_effort": 15},
    "planned, with toe-off": lambda: {
        "gait": plan_gait(robot := exoskeleton(), walking_contacts(robot, 3, 0.35))
    },
}


def wanted_toe(simulation, stance, positions, quats_wxyz):
    """From the poses that the gait gives its feet, which know nothing of joints."""
    foot, turns = simulation.robot.feet[1 - stance], Rotation.from_quat(quats_wxyz, scalar_first=True)
    toe = positions[1 - stance] + turns[1 - stance].apply(foot.toe - foot.sole)
    return Rotation.from_euler("z", -turns[stance].as_euler("ZYX")[0]).apply(toe - positions[stance])


@pytest.fixture(scope="module", params=WALKS)
def walked(request):
    """The simulation, its log, and for every 20th row of the walk its number and the wanted toe."""
    simulation = Simulation(steps=4, stand_s=1, rest_s=0.2, **WALKS[request.param]())
    chunks, wanted, feet = [simulation.advance(1000)], {}, np.asarray(simulation.controller._state.feet)
    while not simulation.done:
        positions, quats = feet["position"].copy(), feet["rotation"].copy()
        chunks.append(simulation.advance(20))
        if len(chunks[-1]):
            row = 1000 + 20 * len(wanted)
            wanted[row] = wanted_toe(simulation, int(chunks[-1]["stance"][0]), positions, quats)
    assert not simulation.fell
    return simulation, Table.concatenate(chunks), np.array([*wanted]), np.array([*wanted.values()])


def test_the_reference_is_the_gaits_toe_on_every_axis(walked):
    _, log, rows, wanted = walked
    assert (log.vector("toe") - log.vector("toe_error"))[rows] == pytest.approx(wanted, abs=0.001)


def test_the_error_is_the_true_one_in_double_support(walked):
    simulation, log, rows, wanted = walked
    true_error = true_points(simulation.robot, log, log["stance"])["toe"][rows] - wanted
    both_down = np.isnan(log["plan.phase"][rows])
    assert log.vector("toe_error")[rows][both_down] == pytest.approx(true_error[both_down], abs=0.005)


def test_a_replay_gives_the_same_error(walked):
    simulation, log, *_ = walked
    result = Estimator(simulation.robot, simulation.calibration).process(log)
    assert np.abs(result.vector("toe_error") - log.vector("toe_error")).max() < 1e-9


def test_analyze_reads_the_feets_tilts(walked, tmp_path):
    simulation, log, rows, wanted = walked
    with TableWriter(path := tmp_path / "log.parquet") as writer:
        writer.write(log.select(sensor_columns(simulation.robot)))
    analyze(path, simulation.robot, tmp_path / "result.parquet")
    result = read_log(tmp_path / "result.parquet")
    assert (result.vector("toe") - result.vector("toe_error"))[rows] == pytest.approx(wanted, abs=0.001)


def test_a_log_that_lacks_the_feets_tilts_shows_no_false_peak(walked):
    simulation, log, *_ = walked
    bare = log.select([name for name in log.names if not name.startswith("tiltref.")])
    result = Estimator(simulation.robot, simulation.calibration).process(bare)
    peaks = [np.abs(table.vector("toe_error")).max(axis=0) for table in (result, log)]
    assert peaks[0] == pytest.approx(peaks[1], abs=0.01)
