"""How well steps are found in simulated walks, against the simulator's truth.

    python -m benchmarks.steps [--seeds 1] [--steps 6]

The truth comes from the feet's true poses alone: it reads no force and no estimate. The script fails if a
step is missed or invented, if either RMSE of a walk's lengths is over 5 mm, or a contact is over 20 ms off.
Each row has three patients for each seed; the row whose feet slide most has 15 seeds.
Walks that fall are counted, and not scored.
"""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from benchmarks.tables import markdown
from flexgait.analysis.gait import Step, analyze_gait
from flexgait.analysis.gait.runs import runs
from flexgait.analysis.scoring.truth import true_foot
from flexgait.model import Patient, Robot
from flexgait.model.parts import Foot
from flexgait.simulation import PRESETS, Simulation
from flexgait.table import Floats, Table

LENGTH_RMSE_M, CONTACT_S = 0.005, 0.02
PATIENTS = (Patient(1.58, 50), Patient(1.75, 70), Patient(1.88, 90))
_OFF_THE_FLOOR_M = 0.0002
_LIFTED_M, _CARRIED_M = 0.004, 0.05  # a foot that does neither has only bounced
_LANDING_S = 0.6
_SLIDING, _SLIDING_SEEDS = ("foot-rolling", "compensated", "harsh"), 15  # its feet twist and slide the most


@dataclass(frozen=True)
class TrueStep:
    """`length_m` and `width_m` lie between the feet while both are down, which is what `Step` reports.

    `print_to_print_m` is the length from where the other foot first lay flat, a step earlier. The two differ
    by what the feet slide and twist on the floor.
    """

    side: str
    contact_time_s: float
    length_m: float
    width_m: float
    print_to_print_m: float


@dataclass(frozen=True)
class TrueFoot:
    """By row. `place` is x + iy of the sole if the foot were laid flat about its lower end."""

    place: NDArray[np.complex128]
    heading: Floats
    lowest: Floats
    highest: Floats

    @classmethod
    def of(cls, robot: Robot, log: Table, foot: Foot) -> Self:
        heading = true_foot(robot, log, foot)[2]
        corners = np.array([true_foot(robot, log, replace(foot, toe=corner))[1] for corner in foot.outline])
        outline = Rotation.from_quat(foot.quat_wxyz, scalar_first=True).inv().apply(foot.outline - foot.sole)
        places = corners[..., 0] + 1j * corners[..., 1] - np.outer(outline @ [1, 1j, 0], np.exp(1j * heading))
        heights = corners[..., 2]
        place = places[heights.argmin(axis=0), np.arange(len(log))]
        return cls(place, heading, heights.min(axis=0), heights.max(axis=0))

    def swings(self) -> Iterator[slice]:
        """The rows of each. It stops where the lowest corner of the lifted foot reaches the floor."""
        for lifted, rows in runs(self.lowest > _OFF_THE_FLOOR_M):
            swung = self.lowest[rows].max() > _LIFTED_M or np.ptp(self.place[rows].real) > _CARRIED_M
            if lifted and swung and rows.stop < len(self.lowest):
                yield rows


def true_steps(robot: Robot, log: Table) -> list[TrueStep]:
    """On a level floor at z = 0. A landing lasts 0.6 s, and a print is where a foot is flattest in it."""
    clock, feet = log["time"], [TrueFoot.of(robot, log, foot) for foot in robot.feet]
    steps, prints = [], [0, 0]
    for row, index in sorted((rows.stop, index) for index, foot in enumerate(feet) for rows in foot.swings()):
        foot, other = feet[index], feet[1 - index]
        landing = np.arange(row, np.searchsorted(clock, clock[row] + _LANDING_S))
        both = landing[np.maximum(foot.lowest, other.lowest)[landing] <= _OFF_THE_FLOOR_M]
        apart = (foot.place - other.place)[both] * np.exp(-1j * other.heading[both])
        prints[index], earlier = landing[foot.highest[landing].argmin()], prints[1 - index]
        printed = (foot.place[prints[index]] - other.place[earlier]) * np.exp(-1j * other.heading[earlier])
        length, width = np.median(apart.real), abs(np.median(apart.imag))
        steps.append(TrueStep(robot.feet[index].name, float(clock[row]), length, width, printed.real))
    return steps


def errors(found: tuple[Step, ...], truth: list[TrueStep]) -> Floats | None:
    """A row for each step: length, width, contact time, print to print. None if one is missed or invented."""
    if [step.side for step in found] != [step.side for step in truth]:
        return None
    ours = [(step.length_m, step.width_m, step.contact_time_s, step.length_m) for step in found]
    true = [(s.length_m, s.width_m, s.contact_time_s, s.print_to_print_m) for s in truth]
    return np.array(ours, np.float64) - np.array(true, np.float64)


def _score(gait_name: str, controller: str, flaws: str, steps: int, seeds: int) -> tuple[list[object], bool]:
    """A row of the table, and whether it meets the targets."""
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
    rmse = [np.sqrt(np.mean(each**2, axis=0)) for each in walks]
    length, width, _, printed = np.max([np.zeros(4), *rmse], axis=0)
    contact = max((np.abs(each[:, 2]).max() for each in walks), default=0.0)
    figures = [f"{1e3 * each:.1f}" if walks else "-" for each in (length, width, contact, printed)]
    cells = [gait_name, controller, flaws, sum(map(len, walks)), wrong, *figures, alerts, falls]
    return cells, bool(not wrong and max(length, printed) <= LENGTH_RMSE_M and contact <= CONTACT_S)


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
        "print to print, mm",
        "alerts",
        "falls",
    ]
    cases = product(("flat-foot", "foot-rolling"), ("compensated", "rigid"), PRESETS)
    seeds = {_SLIDING: max(options.seeds, _SLIDING_SEEDS)}
    scored = [_score(*case, options.steps, seeds.get(case, options.seeds)) for case in cases]
    print(markdown(titles, [row for row, _ in scored]), end="")
    return int(not all(met for _, met in scored))


if __name__ == "__main__":
    sys.exit(main())
