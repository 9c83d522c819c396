"""Against the simulator's truth, and on recordings."""

from itertools import pairwise

import numpy as np
import pytest

from benchmarks.steps import errors, true_steps
from flexgait.analysis.diagnosis import diagnose
from flexgait.analysis.gait import analyze_gait
from flexgait.estimation import estimate
from flexgait.logs import read_log
from flexgait.model import Patient, load_robot
from flexgait.simulation import Simulation


@pytest.mark.parametrize(
    ("patient", "options"),
    [
        (Patient(1.58, 50), {"controller": "compensated"}),
        (Patient(1.88, 90), {"controller": "rigid", "imperfections": "harsh"}),
        (Patient(1.75, 70), {"controller": "compensated", "gait": "foot-rolling"}),
        (Patient(1.66, 62), {"controller": "rigid", "gait": "foot-rolling"}),
    ],
)
def test_every_step_is_found_to_5_mm_and_20_ms_with_no_false_alarm(patient, options):
    simulation = Simulation(patient, 6, seed=5, stand_s=1.0, rest_s=0.5, **options)
    log = simulation.run()
    gait = analyze_gait(simulation.robot, log)
    length, width, contact, printed = errors(gait.steps, true_steps(simulation.robot, log)).T
    assert len(length) == 6
    assert max(np.sqrt(np.mean(each**2)) for each in (length, width, printed)) <= 0.005
    assert np.abs(contact).max() <= 0.02
    assert (gait.alerts, gait.metrics.assistance, diagnose(simulation.robot, log)) == ((), "full", [])
    if options["controller"] == "rigid":  # its sagging foot lands early, and far from its target
        assert gait.steps[3].early_contact_share > 0.05 and gait.steps[3].toe_error_m > 0.02


def test_any_chunking_gives_the_same_findings_through_holes_and_a_fall():
    simulation = Simulation(seed=2, stand_s=1.0)
    before = simulation.advance(7500)
    simulation.push((0, 900, 0), 0.5)
    log = before.concatenate([before, simulation.advance(4000)])
    log.values[2700:2760, 1:] = np.nan
    log = log.rows((log["time"] < 4.1) | (log["time"] > 4.6))
    whole = analyze_gait(simulation.robot, log)
    assert simulation.fell and whole.metrics.fell and len(whole.steps) >= 4
    assert {"sensor_fault", "lost_data", "balance", "fall"} <= {alert.kind for alert in whole.alerts}
    for seed in range(3):
        cuts = np.random.default_rng(seed).integers(0, len(log), 10 ** (seed + 1) // 3)
        chunks = (log.rows(slice(*ends)) for ends in pairwise([0, 1, *sorted(cuts + 1), len(log) + 1]))
        assert analyze_gait(simulation.robot, chunks) == whole


def gait_of(folder, name):
    robot, log = load_robot(folder / "robot.toml"), read_log(folder / name)
    return robot, log, analyze_gait(robot, log.beside(estimate(robot, log)))


def test_the_icub_walks_as_far_as_motion_capture_says(data):
    _, log, gait = gait_of(data / "icub", "walking.parquet")
    assert [step.side for step in gait.steps] == ["left", "right"] * 3
    rows = np.searchsorted(log["time"], [gait.steps[1].contact_time_s, gait.steps[5].contact_time_s])
    captured = np.linalg.norm(np.diff(log.vector("mocap.root_link", "xy")[rows], axis=0))
    assert sum(step.length_m for step in gait.steps[2:]) == pytest.approx(captured, rel=0.08)


def test_the_reference_walk_has_its_22_steps(data):
    robot, log, gait = gait_of(data / "reference-walk", "walk.parquet")
    length, _, contact, _ = errors(gait.steps, true_steps(robot, log)).T
    assert (len(length), gait.alerts) == (22, ())
    assert np.sqrt(np.mean(length**2)) <= 0.005 and np.abs(contact).max() <= 0.02


@pytest.mark.parametrize("name", ["icub/com-sinusoid.parquet", "reference-walk/push.parquet"])
def test_swaying_and_being_pushed_make_no_step(data, name):
    assert gait_of((data / name).parent, (data / name).name)[2].steps == ()
