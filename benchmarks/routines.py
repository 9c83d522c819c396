"""Whole routines in simulation, for every size of patient.

    python -m benchmarks.routines [routines] [interruptions] [--first-seed N] [--share 0.1]

Each part prints a Markdown table; docs/methods/motions.md quotes them. Both take about twenty minutes of CPU.
"""

import argparse
import math
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from benchmarks.tables import markdown
from flexgait.analysis.scoring.tracking import score_tracking
from flexgait.analysis.scoring.truth import true_foot
from flexgait.control import Mode
from flexgait.estimation.sensors import sensor_names
from flexgait.model import Patient, Robot
from flexgait.model.patient import HEIGHT_RANGE_M, MASS_RANGE_KG
from flexgait.routine import MotionKind, parse_routine
from flexgait.simulation import Simulation
from flexgait.table import Floats, Table

ROUTINES, INTERRUPTIONS = 200, 270
MOTIONS = (
    *("stand-up", "sit-down", "forward 2", "back 1", "left 0.6", "right 0.6", "turn 120", "turn -120"),
    "shift left 0.9 3",
)
_WAYS = {MotionKind.FORWARD: 1, MotionKind.BACK: -1, MotionKind.LEFT: 1j, MotionKind.RIGHT: -1j}
_SHIFTS = (MotionKind.SHIFT_LEFT, MotionKind.SHIFT_RIGHT)
_FAULTS = ("missing", "frozen", "zero", "full-scale")


class Miss(NamedTuple):
    """By how much a routine ended off its goal, by the simulator's truth."""

    distance: float
    allowed: float  # 5 % of the path, and 5 cm
    degrees: float


def random_routine(seed: int) -> str:
    """From seat to seat, with three to five motions in between."""
    random = np.random.default_rng([seed, 2])

    def motion() -> str:
        side = random.choice(["left", "right"])
        choices = (
            f"forward {random.uniform(0.2, 2):.2f}",
            f"back {random.uniform(0.1, 0.8):.2f}",
            f"{side} {random.uniform(0.1, 0.6):.2f}",
            f"turn {random.choice([-1, 1]) * random.integers(15, 181)}",
            f"shift {side} {random.uniform(0.55, 0.9):.2f} {random.integers(1, 5)}",
            f"rest {random.integers(1, 3)}",
        )
        return str(random.choice(choices, p=[0.26, 0.15, 0.18, 0.2, 0.15, 0.06]))

    return ", ".join(["stand-up", *(motion() for _ in range(random.integers(3, 6))), "sit-down"])


def random_options(seed: int) -> dict[str, Any]:
    """Keywords of `Simulation`. A quarter of the patients are at a corner of the range of sizes."""
    random = np.random.default_rng([seed, 3])
    at_corner = random.random() < 0.25
    height, mass = (
        float(random.choice(ends) if at_corner else random.uniform(*ends))
        for ends in (HEIGHT_RANGE_M, MASS_RANGE_KG)
    )
    return {
        "patient": Patient(height, mass),
        "seed": seed,
        "imperfections": ("mismatched", "harsh")[seed % 2],
        "gait": str(random.choice(["flat-foot", "foot-rolling"])),
        "mode": str(random.choice(["passive", "active"], p=[0.75, 0.25])),
        "patient_effort": float(random.uniform(0, 30)),
    }


def miss(robot: Robot, routine: str, log: Table) -> Miss:
    rows = log.rows(np.r_[0 : len(log) : 100, len(log) - 1])
    soles, _, headings = zip(*(true_foot(robot, rows, foot) for foot in robot.feet), strict=True)
    places, turned = np.mean(soles, axis=0) @ [1, 1j, 0], np.unwrap(headings).mean(axis=0)
    place, heading, path = places[0], turned[0], 0.0
    for motion in parse_routine(routine):
        place += _WAYS.get(motion.kind, 0) * motion.amount * np.exp(1j * heading)
        path += motion.amount * (motion.kind in _WAYS)
        heading += motion.amount * (motion.kind == MotionKind.TURN)
    return Miss(float(abs(places[-1] - place)), 0.05 * path + 0.05, abs(math.degrees(turned[-1] - heading)))


def share_errors(routine: str, log: Table) -> list[Floats]:
    """For each shift, in every row of its hold: its foot's share of the load, less what was asked for."""
    shifts = [motion for motion in parse_routine(routine) if motion.kind in _SHIFTS]
    counts_down = np.abs(np.diff(log["motion.left"]) + np.diff(log["time"])) < 1e-5
    holding = np.flatnonzero(np.isin(log["motion"][1:], _SHIFTS) & counts_down)
    holds = np.split(holding, np.flatnonzero(np.diff(holding) > 1) + 1) if shifts else []
    left = log["load.left"] / (log["load.left"] + log["load.right"])
    return [
        (left[rows] if motion.kind == MotionKind.SHIFT_LEFT else 1 - left[rows]) - motion.amount
        for motion, rows in zip(shifts, holds, strict=True)
    ]


class Visit(NamedTuple):
    plant: str
    fell: bool
    whole: bool  # it ended on the seat, with every motion done
    miss: Miss
    mean_share: float  # the worst error of a shift, as its mean and as that of any half second
    worst_share: float
    vibration: float


def visit(seed: int) -> Visit:
    routine, options = random_routine(seed), random_options(seed)
    simulation = Simulation(routine=routine, stand_s=1, rest_s=0.5, **options)
    log, controller = simulation.run(), simulation.controller
    whole = controller.mode == Mode.RESTING and controller.seated and not simulation.fell
    errors = [np.zeros(500), *(share_errors(routine, log) if whole else ())]
    outcome = Visit(
        options["imperfections"],
        simulation.fell,
        whole,
        miss(simulation.robot, routine, log),
        max(abs(each.mean()) for each in errors),
        max(np.abs(np.convolve(each, np.full(500, 1 / 500), "valid")).max() for each in errors),
        score_tracking(simulation.robot, log).vibration,
    )
    off = outcome.miss.distance > outcome.miss.allowed or outcome.miss.degrees > 5
    if off or not whole or outcome.worst_share > 0.05:
        failed = {name: each.name for name, each in controller.health.items() if each.failed}
        print(f"{routine}: {outcome}, at {log['time'][-1]:.1f} s, {failed}, {options}", flush=True)
    return outcome


def routines(seeds: range) -> None:
    visits, rows = _each(visit, seeds), []
    for plant in ("mismatched", "harsh"):
        own = [each for each in visits if each.plant == plant]
        counts = len(own), sum(each.fell for each in own), sum(not each.whole for each in own)
        worst = (
            f"{max(each.miss.distance / each.miss.allowed for each in own):.0%}",
            f"{max(each.miss.degrees for each in own):.1f}",
            f"{100 * max(each.mean_share for each in own):.1f}",
            f"{100 * max(each.worst_share for each in own):.1f}",
            f"{max(each.vibration for each in own):.1f}",
        )
        rows.append((plant, *counts, *worst))
    ends = "end, of what is allowed", "heading, deg"
    shares = "shift's mean, points", "its worst half second"
    print(markdown(("plant", "routines", "falls", "unfinished", *ends, *shares, "vibration, N.m"), rows))


class Interruption(NamedTuple):
    by: str
    fell: bool
    rested: bool  # it came to rest, in the mode that it should
    steps: int  # that ended after the request, or after the fault began
    finished: bool  # after a pause or a passing fault: the routine was then carried out to its goal


def interrupt(seed: int) -> Interruption:
    """At a random moment of one motion: a pause, a stop, or an IMU or a cell that fails for a while."""
    random, options = np.random.default_rng([seed, 4]), random_options(seed)
    routine, by = (
        MOTIONS[seed // 2 % len(MOTIONS)],
        str(random.choice(["pause", "stop", "fault"], p=[0.25, 0.15, 0.6])),
    )
    simulation = Simulation(routine=routine, stand_s=1, rest_s=0.5, halt_s=12, **options)
    controller, logs = simulation.controller, [simulation.advance(1000 + int(random.integers(3400)))]
    before, resting = (
        controller.steps_done,
        {"pause": Mode.PAUSED, "stop": Mode.RESTING, "fault": Mode.HALTED},
    )
    if by == "fault":
        sensors = [name for name in sensor_names(simulation.robot) if name.startswith(("imu.", "force."))]
        simulation.stage_fault(fault := f"{random.choice(sensors)}:{random.choice(_FAULTS)}")
    else:
        (controller.pause if by == "pause" else controller.request_stop)()
    while not simulation.done and controller.mode != resting[by]:
        logs.append(simulation.advance(50))
    rested, steps = controller.mode in (resting[by], Mode.RESTING), controller.steps_done - before
    logs.append(simulation.advance(1000))
    simulation.clear_faults()
    while not simulation.done and any(each.failed for each in controller.health.values()):
        logs.append(simulation.advance(200))
    if not simulation.done and by != "stop":
        controller.resume()
    off = miss(simulation.robot, routine, Table.concatenate([*logs, simulation.run()]))
    finished = by == "stop" or (not controller.motions and off.distance < off.allowed and off.degrees < 5)
    outcome = Interruption(by, simulation.fell, rested, steps, finished and not simulation.fell)
    if not (rested and outcome.finished):
        print(f"{routine}, {fault if by == 'fault' else by}: {outcome}, {off}, {options}", flush=True)
    return outcome


def interruptions(seeds: range) -> None:
    outcomes, rows = _each(interrupt, seeds), []
    for by in ("pause", "stop", "fault"):
        own = [each for each in outcomes if each.by == by]
        counts = (sum(getattr(each, field) for each in own) for field in ("fell", "rested", "finished"))
        rows.append((by, len(own), *counts, max((each.steps for each in own), default=0)))
    print(markdown(("by", "runs", "falls", "came to rest", "ended as they should", "most steps"), rows))


def _each(run: Callable[[int], Any], seeds: range) -> list[Any]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(run, seeds))


if __name__ == "__main__":
    parts = {"routines": (routines, ROUTINES), "interruptions": (interruptions, INTERRUPTIONS)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--first-seed", type=int, default=10_000)
    parser.add_argument("--share", type=float, default=1.0, help="Of the runs.")
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        part, count = parts[name]
        part(range(arguments.first_seed, arguments.first_seed + round(arguments.share * count)))
