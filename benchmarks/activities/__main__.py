"""How well activities, paths and falls are told from the sensors, against the truth of a simulation.

    python -m benchmarks.activities [--routines 40] [--sizes 8] [--first 0]

Each random routine is analysed twice: from the controller's own estimates, as a live session is, and by
`analyze` from a file of its sensors. Half of them are run again, with a push or with dead knees at a random
moment. A puppet of each size then plays other seats, leans and whole falls, each at its own haste.
The analysis sees neither the truth nor what the controller says that it does. The script fails if an
activity is missed, invented or over 0.5 s off, if a path is over 3 % off, or if a fall is false or missed.
"""

import argparse
import math
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from benchmarks.activities.scenes import FALLS, SAFE
from benchmarks.activities.truth import Span, blind, spans_of, true_activities, worst_times
from benchmarks.routines import random_options, random_routine
from benchmarks.tables import markdown
from flexgait.analysis.analyze import analyze
from flexgait.analysis.gait import Gait, analyze_gait
from flexgait.estimation import estimate
from flexgait.logs import TableWriter
from flexgait.model import Patient, Robot, exoskeleton
from flexgait.simulation import Simulation
from flexgait.table import Table

TIME_S, PATH = 0.5, 0.03
_CORNERS = (Patient(1.5, 40), Patient(1.9, 110), Patient(1.5, 80), Patient(1.9, 60))
_SENSORS = ("time", "q.", "dq.", "gyro.", "accel.", "force.")


class Tally:
    """Of one row of the table. Each miss is also printed as it comes."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.times_s: defaultdict[str, float] = defaultdict(float)
        self.path = self.turn_rad = 0.0

    def _count(self, what: str, case: str, number: int, detail: object = "") -> None:
        self.counts[what] += number
        if number:
            print(f"{case}: {what} {detail}", file=sys.stderr)

    def add_safe(self, case: str, gait: Gait, truth: list[Span]) -> None:
        found = spans_of(gait.activities)
        worst = worst_times(found, truth)
        self.counts.update(logs=1, activities=len(truth))
        self._count("wrong", case, worst is None, [[span.name for span in each] for each in (found, truth)])
        self._count("late", case, any(each > TIME_S for each in (worst or {}).values()), worst)
        self._count("false falls", case, gait.metrics.fell)
        self._count("alerts", case, len(gait.alerts), [(each.kind, each.time_s) for each in gait.alerts])
        for name, error_s in (worst or {}).items():
            self.times_s[name] = max(self.times_s[name], error_s)
        if true_m := sum(span.distance_m for span in truth):
            error = abs((gait.metrics.distance_m or 0.0) / true_m - 1)
            self.path = max(self.path, error)
            self._count("paths", case, error > PATH, f"{gait.metrics.distance_m} m for {true_m:.3f}")
        turns = (abs(a.turn_rad - b.turn_rad) for a, b in zip(found, truth, strict=False) if "turn" in b.name)
        self.turn_rad = max([self.turn_rad, *(turns if worst else ())])

    def add_fall(self, case: str, gait: Gait) -> None:
        self.counts["falls"] += 1
        self._count("missed", case, not gait.metrics.fell)

    @property
    def is_met(self) -> bool:
        return not any(self.counts[what] for what in ("wrong", "late", "paths", "false falls", "missed"))

    def cells(self) -> dict[str, object]:
        seat_s = [self.times_s[name] for name in ("sitting", "rising", "sitting_down")]
        steps_s = [
            s for name, s in self.times_s.items() if not name.startswith(("sit", "rising", "standing"))
        ]
        return {
            "logs": self.counts["logs"],
            "activities": self.counts["activities"],
            "wrong logs": self.counts["wrong"],
            "seat, s": f"{max(seat_s):.2f}",
            "steps, s": f"{max(steps_s):.2f}" if steps_s else "-",
            "path, %": f"{100 * self.path:.1f}" if steps_s else "-",
            "turn, degrees": f"{math.degrees(self.turn_rad):.1f}" if steps_s else "-",
            "alerts": self.counts["alerts"],
            "false falls": self.counts["false falls"],
            "falls missed": f"{self.counts['missed']} of {self.counts['falls']}",
        }


def _patient(number: int, random: np.random.Generator) -> Patient:
    height_m, index = random.uniform(1.5, 1.9), random.uniform(18, 31)
    return _CORNERS[number] if number < len(_CORNERS) else Patient(height_m, min(index * height_m**2, 110))


def _analysed(robot: Robot, log: Table) -> dict[str, Gait]:
    with tempfile.TemporaryDirectory() as folder:
        with TableWriter(path := Path(folder) / "log.parquet") as writer:
            writer.write(log.select([name for name in log.names if name.startswith(_SENSORS)]))
        from_file = analyze(path, robot).gait
    assert from_file is not None
    return {"live": analyze_gait(robot, blind(log)), "from a file": from_file}


def _topple(simulation: Simulation, duration_s: float, random: np.random.Generator) -> Table:
    before = simulation.advance(round(1e3 * random.uniform(3, duration_s - 3)))
    if random.random() < 0.3:
        for side in ("left", "right"):
            simulation.stage_fault(f"motor.{side}_knee:dead")
    else:
        angle, force = random.uniform(0, 2 * math.pi), random.uniform(3, 7) * simulation.robot.mass
        simulation.push((force * math.cos(angle), force * math.sin(angle), 0), 0.6)
    return Table.concatenate([before, simulation.advance(4000)])


def _routine(seed: int, tallies: dict[str, Tally]) -> None:
    random, options = np.random.default_rng(seed), random_options(seed)
    flaws, options["routine"] = options["imperfections"], random_routine(seed)
    first = Simulation(**options)
    log = first.run()
    for how, gait in _analysed(first.robot, log).items():
        tally, case = tallies[f"routines, {flaws}, {how}"], f"Seed {seed}, {how}"
        if first.fell:
            tally.add_fall(case, gait)
        else:
            tally.add_safe(case, gait, true_activities(first.robot, log))
    if seed % 4 < 2:
        again = Simulation(**options)
        log = _topple(again, log["time"][-1], random)
        for how, gait in _analysed(again.robot, log).items() if again.fell else ():
            tallies[f"routines, {flaws}, {how}"].add_fall(f"Seed {seed}, toppled, {how}", gait)


def _puppet(number: int, tally: Tally) -> None:
    random = np.random.default_rng(number)
    robot = exoskeleton(_patient(number, random))
    for name, scene in (SAFE | FALLS).items():
        log, case = scene.play(robot, number, haste=random.uniform(0.8, 1.15)), f"Size {number}, {name}"
        gait = analyze_gait(robot, blind(log).beside(estimate(robot, blind(log))))
        if log["mocap.floor.load"].any():
            tally.add_fall(case, gait)
        elif name in SAFE:
            tally.add_safe(case, gait, true_activities(robot, log))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--routines", type=int, default=40)
    parser.add_argument("--sizes", type=int, default=8)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    tallies: defaultdict[str, Tally] = defaultdict(Tally)
    for seed in range(options.first, options.first + options.routines):
        _routine(seed, tallies)
    for number in range(options.first, options.first + options.sizes):
        _puppet(number, tallies["puppet"])
    cells = {name: tally.cells() for name, tally in tallies.items()}
    titles = ["", *next(iter(cells.values()))]
    print(markdown(titles, [[name, *each.values()] for name, each in cells.items()]), end="")
    return int(not all(tally.is_met for tally in tallies.values()))


if __name__ == "__main__":
    sys.exit(main())
