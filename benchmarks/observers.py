"""Run the observers' experiments, and write their tables into docs/methods/observers.md.

    FLEXGAIT_DATA=DIR python -m benchmarks.observers [--only TABLE]...

DIR holds the recordings reference-walk, icub and broad. Only the table `reanalysis` depends on the machine.
The exit status is 1 if a target is missed.
"""

import argparse
import os
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.observer_trials import broad, carriage, faults, hand, one_leg
from benchmarks.observer_trials.clicking import click_to_plot_s
from benchmarks.tables import DOCS, markdown, verdict, write_table
from flexgait.analysis.comparison import Trial, compare
from flexgait.analysis.scoring.truth import Scorer, Scores, true_tilts
from flexgait.compiled.vectors import GRAVITY
from flexgait.estimation import OBSERVERS, Estimator, calibrate, estimate
from flexgait.logs import read_log
from flexgait.model import Robot, exoskeleton, load_robot
from flexgait.table import Table

PAGE = DOCS / "methods" / "observers.md"
Rows = list[list[str]]

_THESIS_TOE = {"rigid": "15 / 32 / 21", "static": "16 / 11 / 9", "cascade": "9 / 9 / 7"}
_TILT_FILTERS = ("cascade", "smoothed", "two-stage", "static", "vqf")


def recording(folder: str, name: str) -> tuple[Robot, Table]:
    data = Path(os.environ["FLEXGAIT_DATA"]) / folder
    return load_robot(data / "robot.toml"), read_log(data / f"{name}.parquet")


def score(robot: Robot, log: Table, result: Table, from_s: float) -> Scores:
    scorer = Scorer(robot, from_s)
    scorer.add(log, result)
    scores = scorer.scores()
    assert scores is not None
    return scores


def tilt(scores: Scores | None) -> str:
    return f"{1e3 * scores.mean_tilt_rmse:.2f}" if scores else "does not apply"


def toe(scores: Scores | None) -> str:
    assert scores is not None and scores.toe_rmse is not None
    return " / ".join(f"{1e3 * each:.1f}" for each in scores.toe_rmse)


def walk() -> Rows:
    robot, log = recording("reference-walk", "walk")
    plain, aligned = (compare(robot, log, align=align, from_s=5).outcomes for align in (False, True))
    rows = [
        [
            "observer",
            "tilt, mrad",
            "toe, mm",
            "tilt, with `--align`",
            "toe, with `--align`",
            "toe in the thesis",
        ]
    ]
    for first, second in zip(plain, aligned, strict=True):
        figures = [tilt(first.scores), toe(first.scores), tilt(second.scores), toe(second.scores)]
        rows.append([f"`{first.label}`", *figures, _THESIS_TOE.get(first.label, "")])
    return rows


def push() -> Rows:
    robot = exoskeleton()
    springs = [
        replace(each, stiffness=np.multiply(0.7, np.array(each.stiffness))) for each in robot.flexibilities
    ]
    trunk = replace(robot.bodies[0], com=np.add(robot.bodies[0].com, [0.05, 0, 0]))
    runs = {f"`{name}`": (name, robot) for name in OBSERVERS} | {
        "`dynamic`, springs believed 30 % softer": ("dynamic", replace(robot, flexibilities=tuple(springs))),
        "`dynamic`, trunk believed 5 cm forward": (
            "dynamic",
            replace(robot, bodies=(trunk, *robot.bodies[1:])),
        ),
    }
    rows = [["observer"], *([label] for label in runs)]
    for where in one_leg.PUSHED:
        log = one_leg.pushed_on_one_leg(robot, where)
        calibration, late = calibrate(robot, log, align=True), log["time"] > one_leg.FIRST_PUSH_S
        truth = true_tilts(robot, log)["pelvis"][late, 2]  # this IMU's z axis points forwards or backwards
        hertz = np.fft.rfftfreq(8 * len(truth), 1e-3)[
            np.abs(np.fft.rfft(truth - truth.mean(), 8 * len(truth))).argmax()
        ]
        rows[0] += [f"{where}: tilt, mrad", "toe, mm", *([f"lag at {hertz:.2f} Hz, deg"] * (where == "back"))]
        for row, (name, believed) in zip(rows[1:], runs.values(), strict=True):
            result = Estimator(believed, calibration, observer=name).process(log)
            scores = score(robot, log, result, one_leg.FIRST_PUSH_S)
            sway = carriage.response(log["time"][late], result["tilt.pelvis.z"][late], truth, hertz)
            row += [tilt(scores), toe(scores), *([_lag(sway)] * (where == "back"))]
    return rows


def _lag(response: complex) -> str:
    return f"{round(-float(np.degrees(np.angle(response))), 1) + 0.0:.1f}"


def pendulum() -> Rows:
    s = 2j * np.pi
    k_a, k_b = OBSERVERS["static"].complete_gains().values()
    responses = {"the thesis's (3.34)": 1 - (s**2 * k_b + s**3 * k_a) / (s**2 + s * k_a + k_b) / GRAVITY}
    responses |= {
        f"`{name}`": carriage.pendulum_response(name) for name in ("static", "vqf", "two-stage", "cascade")
    }
    return [["", "gain", "lag, deg"]] + [
        [name, f"{abs(each):.3f}", _lag(each)] for name, each in responses.items()
    ]


def convergence() -> Rows:
    rows = [
        [
            "observer",
            "from 0.2 rad: within 10 mrad after, s",
            "at 30 s, mrad",
            "from 3.13 rad: after, s",
            "at 30 s, mrad",
        ]
    ]
    for trial in map(Trial.parse, ("two-stage", "two-stage:alpha1=100,alpha2=20,gamma=3", "cascade")):
        rows.append([f"`{trial.label}`"])
        for first_error in (0.2, np.pi - 0.01):
            time, error = carriage.convergence(trial.observer, dict(trial.gains), first_error).values.T
            settled = f"{time[error > 0.01][-1]:.1f}" if error[-1] <= 0.01 else "over 30"
            rows[-1] += [settled, f"{1e3 * error[-1]:.3f}"]
    return rows


def reaching() -> Rows:
    rows = [
        ["experiment", "sway, rad", "hand's largest miss, mm", "without compensation, mm", "target: 20 mm"]
    ]
    for name, excitement in hand.EXPERIMENTS.items():
        held, loose = (hand.hold_hand(*excitement, compensate) for compensate in (True, False))
        figures = [f"{held.sway:.3f}", f"{1e3 * held.miss:.1f}", f"{1e3 * loose.miss:.0f}"]
        rows.append([name, *figures, verdict(held.miss <= 0.02)])
    return rows


def icub() -> Rows:
    names = ("walking", "com-sinusoid")
    outcomes = [compare(*recording("icub", name)).outcomes for name in names]
    return [["observer", *(f"{name}, mrad" for name in names)]] + [
        [f"`{each[0].label}`", *(tilt(outcome.scores) for outcome in each)]
        for each in zip(*outcomes, strict=True)
    ]


def hand_held() -> Rows:
    files = sorted((Path(os.environ["FLEXGAIT_DATA"]) / "broad").glob("*.hdf5"))
    errors = [broad.tilt_errors(path, _TILT_FILTERS) for path in files]
    rows = [
        [
            "observer",
            "optical aid",
            *(f"{path.stem.replace('_', ' ')}, mrad (at the best delay)" for path in files),
        ]
    ]
    for name in _TILT_FILTERS:
        aided = "no" if name in ("static", "vqf") else "yes"
        rows.append(
            [
                f"`{name}`",
                aided,
                *(f"{1e3 * each[name][0]:.1f} ({1e3 * each[name].min():.1f})" for each in errors),
            ]
        )
    return rows


def disturbed() -> Rows:
    robot, log = recording("reference-walk", "walk")
    slips = [8.3, 13.3, 18.3, 23.3]
    logs = {
        "none": log,
        "accelerometers clip at 2 g": faults.clipped(log, 2 * GRAVITY),
        "accelerometers clip at 1.3 g": faults.clipped(log, 1.3 * GRAVITY),
        "four slips of 10 cm in 0.3 s": faults.slipping(robot, log, slips, 0.1, 0.3),
        "four slips of 5 cm in 0.5 s": faults.slipping(robot, log, slips, 0.05, 0.5),
        "four creeps of 1 cm in 0.8 s": faults.slipping(robot, log, slips, 0.01, 0.8),
    }
    trials = [Trial("cascade"), Trial.parse("two-stage:alpha1=1.5,alpha2=2.25,gamma=100")]
    return [["fault", "`cascade`, mrad", "without the guards, mrad"]] + [
        [
            fault,
            *(tilt(each.scores) for each in compare(robot, faulty, trials, align=True, from_s=5).outcomes),
        ]
        for fault, faulty in logs.items()
    ]


def moving_start() -> Rows:
    robot, whole = recording("reference-walk", "walk")
    logs = [faults.begun_in_motion(robot, whole, 5 + 0.3 * seed, np.radians(1.5), seed) for seed in range(5)]
    rows = [["observer", "tilt, mrad: mean", "worst", "target: 7 mrad"]]
    for name, align in [*((name, False) for name in _TILT_FILTERS), ("cascade", True)]:
        errors = [
            score(robot, log, estimate(robot, log, align, observer=name), 15).mean_tilt_rmse for log in logs
        ]
        target = verdict(max(errors) <= 7e-3) if name == "cascade" else ""
        label = f"`{name}`{' with `--align`' * align}"
        rows.append([label, f"{1e3 * np.mean(errors):.2f}", f"{1e3 * max(errors):.2f}", target])
    return rows


def reanalysis() -> Rows:
    taken = click_to_plot_s(minutes=10)
    figures = [f"{np.median(taken):.1f}", f"{max(taken):.1f}", verdict(max(taken) <= 5)]
    return [["cores", "median, s", "worst, s", "target: 5 s"], [str(os.cpu_count()), *figures]]


TABLES: dict[str, Callable[[], Rows]] = {
    each.__name__: each
    for each in (
        walk,
        push,
        pendulum,
        convergence,
        reaching,
        icub,
        hand_held,
        disturbed,
        moving_start,
        reanalysis,
    )
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", action="append", choices=TABLES, help="leave the other tables as they are")
    chosen = parser.parse_args().only or TABLES
    if not os.environ.get("FLEXGAIT_DATA"):
        parser.error("Set FLEXGAIT_DATA to the folder of recordings.")
    missed = False
    for name in chosen:
        heading, *rows = TABLES[name]()
        table = markdown(heading, rows)
        print(table, flush=True)
        missed |= verdict(False) in table
        write_table(PAGE, name, table)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
