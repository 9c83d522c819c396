"""From a profile to fifty steps, on robots other than the built-in one. All simulated, on sensors alone.

FLEXGAIT_DATA=DIR python -m benchmarks.bipeds     tunes and walks TALOS and two bipeds of our own
python -m benchmarks.bipeds --random N            the same, for N bipeds that are drawn at random
python -m benchmarks.bipeds --random N --untuned  walks those on the gains that are scaled from the model
"""

import argparse
import os
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.tables import verdict
from flexgait.analysis.scoring.tracking import Tracking, score_tracking
from flexgait.control import robot_tuning
from flexgait.gait.stature import measure_stature
from flexgait.model import Patient, Robot
from flexgait.simulation import Simulation, rehearse, tune
from tests.support.bipeds import TALL, example_biped, random_biped, talos

STEPS, VIBRATION_LIMIT, TUNING_LIMIT_S = 50, 20.0, 120.0
HEAD = "robot | kg | leg, m | `tune`, s | toe RMSE, mm | rigid PID | vibration, N.m | steps | rehearsal"


def walked(robot: Robot, tuning: dict[str, float], controller: str, steps: int) -> tuple[Tracking, int]:
    """With the steps taken, or none after a fall."""
    simulation = Simulation(
        None, steps, 7, robot=robot, tuning=tuning, controller=controller, imperfections="mismatched"
    )
    return score_tracking(robot, simulation.run()), 0 if simulation.fell else simulation.controller.steps_done


def measure(name: str, robot: Robot, tuned: bool, steps: int) -> bool:
    began = time.process_time()
    tuning = tune(robot) if tuned else robot_tuning(robot)
    spent = time.process_time() - began
    (own, taken), (rigid, _) = (walked(robot, tuning, each, steps) for each in ("compensated", "rigid"))
    toes = " | ".join(" / ".join(f"{1000 * error:.1f}" for error in each.toe_rmse) for each in (own, rigid))
    passed = (
        ("passes" if rehearse(Patient(), tuning, None, {"robot": robot}).passed else "fails") if tuned else ""
    )
    size = f"{robot.mass:.0f} | {measure_stature(robot).leg_length:.2f}"
    print(
        f"| {name} | {size} | {spent:.0f} | {toes} | {own.vibration:.1f} | {taken} | {passed} |", flush=True
    )
    closer = bool(np.linalg.norm(own.toe_rmse) < np.linalg.norm(rigid.toe_rmse))
    return taken == steps and own.vibration <= VIBRATION_LIMIT and spent <= TUNING_LIMIT_S and closer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--random", type=int, default=0)
    parser.add_argument("--first-seed", type=int, default=200, help="The scaling was fitted on lower ones.")
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--untuned", action="store_true")
    given = parser.parse_args()
    if given.random:
        seeds = range(given.first_seed, given.first_seed + given.random)
        robots = {f"seed {seed}": random_biped(seed).robot() for seed in seeds}
    elif data := os.environ.get("FLEXGAIT_DATA"):
        robots = {"TALOS": talos(Path(data)), "`examples/biped`": example_biped(), "tall": TALL.robot()}
    else:
        sys.exit("Set FLEXGAIT_DATA to the folder that holds urdf/talos_reduced.urdf.")
    Simulation(steps=0)  # compiles, or loads what was compiled
    print(f"| {HEAD} |\n{'| --- ' * (HEAD.count('|') + 1)}|")
    met = [measure(name, robot, not given.untuned, given.steps) for name, robot in robots.items()]
    print(f"{sum(met)} of {len(met)} meet every target: {verdict(all(met))}")


if __name__ == "__main__":
    main()
