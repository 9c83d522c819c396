"""How well steps are found in simulated walks, against the simulator's truth.

    python benchmarks/steps.py [--seeds 1] [--steps 12]

The truth comes from the feet's true poses alone: it reads no force and no estimate. The script fails if a
step is missed or invented, if a walk's length RMSE is over 5 mm, or if a contact is more than 20 ms off.
Each row has three patients under every preset of imperfections. Walks that fall are counted, and not scored.
"""

import argparse
import sys
import time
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
_OFF_THE_FLOOR_M, _LIFTED_M = 0.0002, 0.004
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
            if lifted and rows.stop < len(clock) and lowest[rows].max() > _LIFTED_M:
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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--steps", type=int, default=12)
    options = parser.parse_args()
    print(
        "| gait | controller | steps | wrong walks | length, mm | width, mm | contact, ms | alerts | falls |"
    )
    print("| --- " * 9 + "|")
    failed, cpu_s, walked_s = False, 0.0, 0.0
    for pattern, controller in product(("flat-foot", "foot-rolling"), ("compensated", "rigid")):
        walks, wrong, alerts, falls = [], 0, 0, 0
        for number, (patient, flaws, _) in enumerate(product(PATIENTS, PRESETS, range(options.seeds))):
            simulation = Simulation(
                patient, options.steps, number, controller=controller, imperfections=flaws, gait=pattern
            )
            log, began = simulation.run(), time.process_time()
            if simulation.fell:
                falls += 1
                continue
            gait = analyze_gait(
                simulation.robot, (log.rows(slice(i, i + 50)) for i in range(0, len(log), 50))
            )
            cpu_s, walked_s = cpu_s + time.process_time() - began, walked_s + gait.metrics.duration_s
            alerts += len(gait.alerts)
            if (each := errors(gait.steps, true_steps(simulation.robot, log))) is None:
                wrong += 1
            else:
                walks.append(each)
        length, width, _ = np.max([np.sqrt(np.mean(each**2, axis=0)) for each in walks], axis=0)
        contact = np.abs(np.concatenate(walks)[:, 2]).max()
        steps = sum(map(len, walks))
        failed |= bool(wrong or length > LENGTH_RMSE_M or contact > CONTACT_S)
        figures = f"{1e3 * length:.1f} | {1e3 * width:.1f} | {1e3 * contact:.0f}"
        print(
            f"| {pattern} | {controller} | {steps} | {wrong} | {figures} | {alerts} | {falls} |",
            flush=True,
        )
    print(f"In batches of 50 ms, the analysis takes {100 * cpu_s / walked_s:.1f} % of a core.")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
