"""How well a log is estimated with no motion capture, when its IMUs are mounted a degree askew.

    python -m benchmarks.alignment [--seeds 10]

Each seed is a simulated walk of ten steps under `mismatched`. The estimator is given the sensors alone, and
each figure is that of the worst seed. The script fails if an aligned row misses a target.
"""

import argparse
import re
import sys
from collections.abc import Sequence

import numpy as np

from benchmarks.steps import true_steps
from benchmarks.tables import markdown
from flexgait.analysis.gait import Step, analyze_gait
from flexgait.analysis.scoring.truth import Scorer
from flexgait.estimation import Calibration, Estimator, calibrate
from flexgait.estimation.sensors import sensor_columns
from flexgait.model import Robot
from flexgait.simulation import Simulation
from flexgait.table import Floats, Table

TARGETS = np.array([3.0, 5.0, 2.0, 2.5, 1.0])
"""Points of symmetry; then mm of step length, and of the toe's RMSE on x, y and z."""

_WALKING_S = 4.4  # the first step is under way


def sensors_of(robot: Robot, log: Table) -> Table:
    return log.select([name for name in sensor_columns(robot) if name in log])


def without_stiffness(robot: Robot) -> Robot:
    return Robot.from_text(re.sub(r"(?m)^stiffness = \[[^\]]*\]\n", "", robot.profile_text), robot.urdf_text)


def step_misses(robot: Robot, log: Table, steps: Sequence[Step]) -> list[float]:
    """Against the truth: the symmetry of the steady steps, in points, and the worst length, in mm."""
    truth = true_steps(robot, log)[-len(steps) :]
    lengths = np.array([[step.length_m for step in each] for each in (steps, truth)])
    sides = np.array([lengths[:, 1:-1][:, first::2].mean(axis=1) for first in (0, 1)])
    symmetries = sides.min(axis=0) / sides.max(axis=0)
    return [100 * float(np.ptp(symmetries)), 1e3 * float(np.ptp(lengths, axis=0).max())]


def misses(robot: Robot, log: Table, calibration: Calibration | None = None) -> Floats:
    """As TARGETS."""
    sensors, scorer = sensors_of(robot, log), Scorer(robot)
    result = Estimator(robot, calibration or calibrate(robot, sensors)).process(sensors)
    scorer.add(log, result)
    scores = scorer.scores()
    assert scores is not None and scores.toe_rmse is not None
    steps = analyze_gait(robot, sensors.beside(result)).steps
    return np.array([*step_misses(robot, log, steps), *(1e3 * scores.toe_rmse)])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=10)
    found = []
    for seed in range(1, parser.parse_args().seeds + 1):
        simulation = Simulation(steps=10, seed=seed, imperfections="mismatched")
        robot, log = simulation.robot, simulation.run()
        cases = {
            "begins standing": misses(robot, log),
            "the same, with no stiffness in the profile": misses(without_stiffness(robot), log),
            "begins walking": misses(robot, log.rows(log["time"] > _WALKING_S)),
            "not aligned": misses(robot, log, Calibration({}, 0.0)),
        }
        found.append(list(cases.values()))
    worst = np.max(found, axis=0)
    rows = [
        [title, f"{symmetry:.1f}", f"{length:.1f}", " / ".join(f"{each:.1f}" for each in toe)]
        for title, (symmetry, length, *toe) in zip(["target", *cases], [TARGETS, *worst], strict=True)
    ]
    print(markdown(["the log", "symmetry, points", "step length, mm", "toe x / y / z, mm"], rows), end="")
    return int((worst[:-1] > TARGETS).any())


if __name__ == "__main__":
    sys.exit(main())
