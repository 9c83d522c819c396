"""The controllers and the return to a good tuning, in simulation, against the simulator's truth.

    python -m benchmarks.control [tracking] [endurance] [push] [reversal]

Each part prints a Markdown table; docs/methods/control.md quotes them.
All four take about fifteen minutes of CPU.
"""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any

import numpy as np

from benchmarks.tables import markdown
from flexgait.analysis.scoring.tracking import Tracking, score_tracking
from flexgait.model import Patient
from flexgait.simulation import Simulation
from flexgait.table import Floats
from flexgait.tuning import SCHEMA

MASSES, SEEDS = (55, 80, 100), range(5)
GAIN_SETS, SHAKING = 50, 30.0
SETTLED_SHARE = 0.1  # of the peak speed
_ONE_FOOT_S, _WATCHED_S = 40.0, 10.0
_SCATTERED = [
    key
    for key, each in SCHEMA.items()
    if each.default and each.group in ("observer", "joints", "swing", "standing", "stabilizer")
]


def _print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(markdown(header, rows), flush=True)


def _each(function: Callable[..., Any], cases: Iterable[tuple[Any, ...]]) -> list[Any]:
    with ProcessPoolExecutor(2) as pool:
        return list(pool.map(function, *zip(*cases, strict=True)))


def _millimetres(values: Floats) -> str:
    return " / ".join(f"{1000 * value:.1f}" for value in values)


def _walk(controller: str, plant: str, mass: float, seed: int, steps: int) -> tuple[bool, Tracking]:
    simulation = Simulation(Patient(1.72, mass), steps, seed, controller=controller, imperfections=plant)
    scores = score_tracking(simulation.robot, simulation.run())
    return simulation.fell, scores


def tracking() -> None:
    rows = []
    for (controller, plant, seeds, steps), mass in product(
        [
            ("rigid", "none", [0], 100),
            ("compensated", "mismatched", SEEDS, 22),
            ("compensated", "harsh", SEEDS, 22),
        ],
        MASSES,
    ):
        falls, scores = zip(
            *_each(_walk, product([controller], [plant], [mass], seeds, [steps])), strict=True
        )
        errors = np.array([each.toe_rmse for each in scores])
        shaking = max(each.vibration for each in scores)
        figures = (_millimetres(errors.mean(axis=0)), _millimetres(errors.max(axis=0)), f"{shaking:.1f}")
        rows.append((controller, plant, mass, f"{len(seeds)} x {steps}", *figures, sum(falls)))
    header = (
        "controller",
        "plant",
        "kg",
        "walks x steps",
        "toe RMSE, mm",
        "worst walk",
        "vibration, N.m",
        "falls",
    )
    _print_table(header, rows)


def _endure(plant: str, seed: int) -> tuple[object, ...]:
    simulation = Simulation(Patient(1.72, 80), 200, seed, imperfections=plant, rest_s=60)
    log = simulation.run()
    scores, time_s = score_tracking(simulation.robot, log), log["time"]
    early, late = (
        _millimetres(
            score_tracking(simulation.robot, log.rows((time_s > start) & (time_s < start + 50))).toe_rmse
        )
        for start in (10, 150)
    )
    torques = np.abs(log.select([f"tau.{joint}" for joint in simulation.robot.joints]).values)
    held = " and ".join(f"{torques[end - 5000 : end].mean(axis=0).max():.0f}" for end in (-50_000, -1))
    drift = f"{np.degrees(scores.heading_drift):.1f}"
    return plant, seed, early, late, f"{scores.vibration:.1f}", held, drift, int(simulation.fell)


def endurance() -> None:
    header = (
        "plant",
        "seed",
        "toe RMSE early",
        "late",
        "vibration",
        "standing torque at 10 and 60 s",
        "heading, deg",
    )
    _print_table((*header, "falls"), _each(_endure, [("mismatched", 0), ("mismatched", 1), ("harsh", 2)]))


def push_on_one_foot(gains: str, axis: str, stabilizer: bool) -> tuple[float, float]:
    """Push during a swing that is drawn out to 40 s. Gives how long the sway takes to die, and its peak.

    It has died when the true CoM's speed along the push stays under a tenth of its peak. `gains` is
    "standing", "walking" or "rigid". Without the stabiliser the joint controller acts alone, as in the
    experiment of Vigne (2021, 4.1.3.1).
    """
    controller = "rigid" if gains == "rigid" else "compensated"
    simulation = Simulation(steps=2, controller=controller, tuning={"gait.step_length": 0.0})
    simulation.advance(1)
    state = simulation.controller._state
    _, first, *later = state.gait.steps
    first.transfer_time = 4.0
    first.lift_off = first.transfer_start + first.transfer_time
    first.end = first.lift_off + _ONE_FOOT_S
    for step in later:
        step.transfer_start += first.end
    simulation.advance(round(1000 * (first.lift_off + 0.3 * _ONE_FOOT_S)))
    if gains == "standing":
        np.asarray(state.gains.walking)[:] = state.gains.standing
    simulation.advance(3000)
    if not stabilizer:
        held = state.gains.stabilizer[0]
        held.admittance = held.stiffness_x = held.stiffness_y = held.foot_admittance = 0.0
    simulation.advance(3000)
    simulation.push((60, 0, 0) if axis == "x" else (0, 60, 0), 0.1)
    log = simulation.advance(round(1000 * _WATCHED_S))
    if simulation.fell:
        return np.inf, np.inf
    speed = np.abs(np.gradient(log[f"mocap.com.{axis}"], log["time"]))
    return np.flatnonzero(speed > SETTLED_SHARE * speed.max())[-1] / 1000 - 0.1, float(speed.max())


def push() -> None:
    cases = list(product(("standing", "walking", "rigid"), "xy", (False, True)))
    settled = np.reshape([seconds for seconds, _ in _each(push_on_one_foot, cases)], (3, -1))
    rows = [
        (case[0], *(f"{each:.1f}" for each in row)) for case, row in zip(cases[::4], settled, strict=True)
    ]
    _print_table(("gains", "forward, s", "with the stabiliser", "sideways, s", "with the stabiliser"), rows)


def random_gains(seed: int) -> dict[str, float]:
    """In turn: every gain scaled by 1/2 to 2; by 1/3 to 3; three gains by 0.1 to 10; all of them by that."""
    random = np.random.default_rng(seed)
    reach, count = [(2, None), (3, None), (10, 3), (10, None)][seed % 4]
    keys = random.permutation(_SCATTERED)[:count].tolist()
    scaled = {key: SCHEMA[key].default * reach ** random.uniform(-1, 1) for key in keys}
    return {key: min(max(value, SCHEMA[key].low), SCHEMA[key].high) for key, value in scaled.items()}


def _patient(seed: int) -> Patient:
    return Patient(1.72, MASSES[seed % len(MASSES)])


def _force(seed: int) -> tuple[str, str]:
    options: dict[str, Any] = {
        "seed": 1000 + seed,
        "imperfections": "mismatched",
        "stand_s": 1,
        "rest_s": 0.5,
    }
    unguarded = Simulation(_patient(seed), 16, tuning=random_gains(seed), **options)
    shakes = score_tracking(unguarded.robot, unguarded.run()).vibration > SHAKING
    guarded = Simulation(_patient(seed), 18, **options)
    guarded.advance(3300)
    guarded.controller.apply_tuning(random_gains(seed), 1)
    guarded.run()
    kept = "fell" if guarded.fell else "reverted" if guarded.controller.tuning_status.reversal else "kept"
    return "falls" if unguarded.fell else "shakes" if shakes else "walks", kept


def reversal() -> None:
    counts, ends = (
        Counter(_each(_force, [(seed,) for seed in range(GAIN_SETS)])),
        ("reverted", "kept", "fell"),
    )
    rows = [(outcome, *(counts[outcome, end] for end in ends)) for outcome in ("falls", "shakes", "walks")]
    _print_table(("left alone, the set", *ends), rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (tracking, endurance, push, reversal)}
    for name in sys.argv[1:] or parts:
        parts[name]()
