"""How well steps are found in simulated walks, against the simulator's truth.

    python benchmarks/steps.py [--seeds 1] [--steps 6]

The truth comes from the feet's true poses alone: it reads no force and no estimate. The script fails if a
step is missed or invented, if a walk's length RMSE is over 5 mm, or if a contact is more than 20 ms off.
Each row has three patients. Walks that fall are counted, and not scored.
"""

import argparse
import sys
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from flexgait.analysis.gait import Step, analyze_gait
from flexgait.analysis.gait.runs import runs
from flexgait.analysis.scoring import true_foot
from flexgait.model import Patient, Robot
from flexgait.simulation import PRESETS, Simulation
from flexgait.table import Floats, Table

LENGTH_RMSE_M, CONTACT_S = 0.005, 0.02
PATIENTS = (Patient(1.58, 50), Patient(1.75, 70), Patient(1.88, 90))
_OFF_THE_FLOOR_M = 0.0002
_LIFTED_M, _CARRIED_M = 0.004, 0.05  # a foot that does neither has only bounced
_FLAT_WITHIN_S = 0.6


@dataclass(frozen=True)
class TrueStep:
    side: str
    contact_time_s: float
    length_m: float
    width_m: float


def true_steps(robot: Robot, log: Table) -> list[TrueStep]:
    """On a level floor at z = 0. A contact is when the lowest corner of a lifted foot reaches the floor.

    A footprint is where the sole lies when it is flattest, within 0.6 s of that.
    """
    clock, contacts, footprints = log["time"], [], []
    for index, foot in enumerate(robot.feet):
        sole, _, heading = true_foot(robot, log, foot)
        poses = np.column_stack([sole[:, :2], heading])
        heights = np.array(
            [true_foot(robot, log, replace(foot, toe=corner))[1][:, 2] for corner in foot.outline]
        )
        lowest, highest = heights.min(axis=0), heights.max(axis=0)
        footprints.append(poses[0])
        for lifted, rows in runs(lowest > _OFF_THE_FLOOR_M):
            swung = lowest[rows].max() > _LIFTED_M or np.ptp(sole[rows, 0]) > _CARRIED_M
            if lifted and swung and rows.stop < len(clock):
                down = slice(rows.stop, np.searchsorted(clock, clock[rows.stop] + _FLAT_WITHIN_S))
                contacts.append((float(clock[rows.stop]), index, poses[down][highest[down].argmin()]))
    steps = []
    for contact_s, index, pose in sorted(contacts, key=lambda contact: contact[0]):
        footprints[index], other = pose, footprints[1 - index]
        (x, y, _), cos, sin = pose - other, np.cos(other[2]), np.sin(other[2])
        steps.append(TrueStep(robot.feet[index].name, contact_s, cos * x + sin * y, abs(cos * y - sin * x)))
    return steps


def errors(found: tuple[Step, ...], truth: list[TrueStep]) -> Floats | None:
    """A row for each step: length, width and contact time. None if a step was missed or invented."""
    if [step.side for step in found] != [step.side for step in truth]:
        return None
    names = ("length_m", "width_m", "contact_time_s")
    return np.array(
        [[getattr(a, n) - getattr(b, n) for n in names] for a, b in zip(found, truth, strict=True)]
    )


def _score(gait_name: str, controller: str, flaws: str, steps: int, seeds: int) -> bool:
    """Print a row of the table, and tell whether it meets the targets."""
    walks, wrong, alerts, falls = [], 0, 0, 0
    for seed, patient in enumerate(PATIENTS * seeds):
        simulation = Simulation(
            patient, steps, seed, controller=controller, imperfections=flaws, gait=gait_name
        )
        log = simulation.run()
        if simulation.fell:
            falls += 1
            continue
        gait = analyze_gait(simulation.robot, log)
        alerts += len(gait.alerts)
        if (each := errors(gait.steps, true_steps(simulation.robot, log))) is None:
            wrong += 1
        else:
            walks.append(each)
    length, width, _ = np.max([np.zeros(3), *(np.sqrt(np.mean(each**2, axis=0)) for each in walks)], axis=0)
    contact = max((np.abs(each[:, 2]).max() for each in walks), default=0.0)
    figures = [f"{1e3 * length:.1f}", f"{1e3 * width:.1f}", f"{1e3 * contact:.0f}"] if walks else ["-"] * 3
    cells = [gait_name, controller, flaws, sum(map(len, walks)), wrong, *figures, alerts, falls]
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    return bool(not wrong and length <= LENGTH_RMSE_M and contact <= CONTACT_S)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--steps", type=int, default=6)
    options = parser.parse_args()
    titles = [
        "gait",
        "controller",
        "imperfections",
        "steps",
        "wrong walks",
        "length, mm",
        "width, mm",
        "contact, ms",
        "alerts",
        "falls",
    ]
    print("|", " | ".join(titles), "|\n" + "| --- " * len(titles) + "|")
    cases = product(("flat-foot", "foot-rolling"), ("compensated", "rigid"), PRESETS)
    met = [_score(*case, options.steps, options.seeds) for case in cases]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
