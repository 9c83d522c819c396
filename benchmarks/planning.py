"""The figures of docs/methods/planning.md. The script fails if one misses its target.

    python -m benchmarks.planning [speed] [cones] [reach] [talos] [walks]

Times are CPU times. `talos` needs urdf/talos_reduced.urdf in the folder that FLEXGAIT_DATA names.
"""

import os
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from flexgait import planning
from flexgait.analysis.scoring.tracking import score_tracking
from flexgait.model import Patient, Robot, exoskeleton
from flexgait.planning.checks import lacking_wrench
from flexgait.planning.cones import inner_cone
from flexgait.planning.contacts import contact_points, soles_of
from flexgait.simulation import Simulation
from flexgait.simulation.rehearsal import rehearse_gait

Lines = Iterator[tuple[bool, str]]
SOLVE_S = 1.2
TALOS = Path(__file__).parents[1] / "examples" / "talos"


def speed() -> Lines:
    robot, began = exoskeleton(), time.process_time()
    reachability = planning.learn_reachability(robot)
    yield True, f"reachability learned in {time.process_time() - began:.2f} s"
    for control in ("wrench", "forces"):
        plan = planning.plan_centroidal(
            robot, planning.walking_contacts(robot, 5), reachability, control=control
        )
        passed = all(finding.met for finding in planning.check_centroidal(robot, plan))
        times = (
            f"set up in {plan.setup_s:.2f} s, solved in {plan.solve_s:.2f} s, {plan.iterations} iterations"
        )
        yield (
            passed and plan.solve_s <= SOLVE_S,
            f"{plan.times[-1]:.1f} s by {control}: {times}; check {passed}",
        )


def cones() -> Lines:
    robot, random = exoskeleton(), np.random.default_rng(0)
    phases = planning.walking_contacts(robot, 1, step_height=0.1).phases[:4]
    sets = [contact_points(phase, soles_of(robot)) for phase in phases]
    for factor in (0.2, 0.3, 0.5):
        lacks = []
        for points in [*sets, np.vstack([sets[1], [(0.3, -0.4, 0.9)]])]:
            cone, ways = inner_cone(points, 0.6, factor), random.normal(size=(60, 5))
            ways /= np.linalg.norm(ways, axis=1, keepdims=True)
            section = np.linalg.solve(np.delete(cone, 2, axis=1), (ways - cone[:, 2]).T).T
            lacks += [lacking_wrench(points, 0.6, wrench) for wrench in np.insert(section, 2, 1, axis=1)]
        feasible = sum(lack < 1e-9 for lack in lacks)
        yield (
            factor > 0.2 or feasible == len(lacks),
            f"factor {factor}: {feasible} of {len(lacks)} are feasible",
        )


def reach() -> Lines:
    robot = exoskeleton()
    reachability = planning.learn_reachability(robot)
    for length in (0.35, 0.45, 0.55):
        sequence = planning.walking_contacts(robot, 2, length)
        plans = (planning.plan_centroidal(robot, sequence, term) for term in (None, reachability))
        off, on = (planning.check_centroidal(robot, plan)[-1] for plan in plans)
        words = f"{length} m: {off.value:.1f} mm out of reach without the term, {on.value:.1f} mm with it"
        yield length > 0.35 or (on.met and not off.met), words


def talos() -> Lines:
    urdf = Path(os.environ["FLEXGAIT_DATA"]) / "urdf" / "talos_reduced.urdf"
    robot = Robot.from_text((TALOS / "robot.toml").read_text(), urdf.read_text())
    sequence = planning.load_contacts(TALOS / "stairs.toml")
    plan = planning.plan_centroidal(robot, sequence, planning.learn_reachability(robot, sequence.hands))
    yield True, f"{plan.times[-1]:.1f} s, solved in {plan.solve_s:.2f} s"
    for finding in planning.check_centroidal(robot, plan):
        yield finding.met, str(finding)


def walks() -> Lines:
    for rise in (0.0, 0.1):
        for mass in (55, 80):
            patient, began = Patient(mass_kg=mass), time.process_time()
            robot = exoskeleton(patient)
            gait = planning.plan_gait(robot, planning.walking_contacts(robot, 6, step_height=rise))
            title = f"rise {rise} m, {mass} kg"
            yield True, f"{title}: {gait.duration_s:.1f} s planned in {time.process_time() - began:.0f} s"
            for flaws in ("none", "mismatched"):
                simulation = Simulation(patient, gait=gait, imperfections=flaws, stand_s=1, rest_s=1)
                log = simulation.run()
                moved = np.diff(log.vector("mocap.left_foot")[[0, -1]], axis=0)[0]
                miss, scores = (
                    moved - np.diff(gait.array("soles")[[0, -1], 0], axis=0)[0],
                    score_tracking(robot, log),
                )
                yield (
                    not simulation.fell and abs(miss[2]) < 0.01,
                    f"{title}, {flaws}: fell {simulation.fell}, ends {(1000 * miss).round()} mm off, "
                    f"toe RMSE {(1000 * scores.toe_rmse).round(1)} mm, "
                    f"DCM error {1000 * scores.dcm_error:.0f} mm",
                )
            verdict = rehearse_gait(patient, {}, {"gait": gait})
            yield verdict.passed, f"{title}: rehearsal {' '.join(verdict.reasons) or 'passed'}"


def main() -> int:
    parts: dict[str, Callable[[], Lines]] = {
        part.__name__: part for part in (speed, cones, reach, talos, walks)
    }
    misses = 0
    for name in sys.argv[1:] or parts:
        for met, words in parts[name]():
            print(f"{name:6}{'' if met else 'MISS '}{words}", flush=True)
            misses += not met
    return min(misses, 1)


if __name__ == "__main__":
    sys.exit(main())
