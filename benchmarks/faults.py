"""Failing sensors, and sound ones, in simulation.

    python -m benchmarks.faults [sensors] [joints] [healthy] [--first-seed N] [--share 0.1]

Each part prints a Markdown table; docs/methods/sensor-health.md quotes them.
All three take about forty minutes of CPU.
"""

import argparse
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from benchmarks.tables import markdown
from flexgait.control import Mode
from flexgait.estimation.sensors import sensor_names
from flexgait.health import Condition
from flexgait.model import Patient, exoskeleton
from flexgait.simulation import Simulation
from flexgait.table import Table

KINDS = ("missing", "frozen", "zero", "full-scale", "spikes", "bias", "late")
PATIENTS = (Patient(1.58, 55), Patient(1.72, 80), Patient(1.86, 100))
PHASES = 8  # of the stride; one more is for standing
HEALTHY_WALKS, HEALTHY_STEPS = 200, 50
_BIASES = {"gyro": (0.03, 1.0), "accel": (0.3, 4.0), "force": (60.0, 600.0), "q": (0.02, 0.2)}
_DELAYS_S = (0.02, 0.05, 0.1)
_PUSHES_N, _PUSH_S, _BETWEEN_PUSHES_S = (30.0, 80.0), 0.1, (2.0, 6.0)


class Outcome(NamedTuple):
    sensor: str
    kind: str
    fell: bool
    fall_told: bool
    set_aside_s: float  # from the fault to the first sample in which the sensor was not used; NaN for never
    failed_s: float
    others_blamed: bool


def _walk_options(random: np.random.Generator) -> dict[str, Any]:
    gait, mode = random.choice(["flat-foot", "foot-rolling"]), random.choice(["passive", "active"])
    return {"patient": PATIENTS[random.integers(len(PATIENTS))], "gait": str(gait), "mode": str(mode)}


def _fault(sensor: str, kind: str, random: np.random.Generator) -> str:
    """An IMU fails whole, or its gyro or its accelerometer does, or one axis of those."""
    if sensor.startswith("imu."):
        group = random.choice(["gyro", "accel"] + ["imu"] * (kind != "bias"))
        axis = random.choice(["", "", "", ".x", ".y", ".z"]) if group != "imu" else ""
        sensor = f"{group}{sensor.removeprefix('imu')}{axis}"
    if kind == "bias":
        size = random.choice([-1, 1]) * np.exp(random.uniform(*np.log(_BIASES[sensor.partition(".")[0]])))
        return f"{sensor}:bias={size:.3f}"
    return f"{sensor}:late={random.choice(_DELAYS_S)}" if kind == "late" else f"{sensor}:{kind}"


def _reach_phase(simulation: Simulation, phase: int) -> None:
    """The stride is that of the third and fourth steps. Its length is taken as that of two nominal steps."""
    simulation.advance(3000)
    if phase < PHASES:
        while simulation.controller.steps_done < 2 and not simulation.done:
            simulation.advance(20)
        simulation.advance(round(2000 * phase / PHASES) + 1)


def _first_s(log: Table, happened: Any) -> float:
    return float(log["time"][happened.argmax()] - log["time"][0]) if happened.any() else np.nan


def fail_once(sensor: str, kind: str, phase: int, seed: int) -> Outcome:
    """A fault that goes unnoticed is carried to the walk's end. The robot must then stand for 3 s."""
    random = np.random.default_rng(seed)
    options = _walk_options(random)
    options["imperfections"] = str(random.choice(["mismatched", "harsh"]))
    steps, stand_s = (10, 1.0) if phase < PHASES else (4, 7.0)
    effort = random.uniform(10, 40) * (options["mode"] == "active")
    simulation = Simulation(
        steps=steps, seed=seed, stand_s=stand_s, rest_s=3, patient_effort=effort, **options
    )
    _reach_phase(simulation, phase)
    fault = _fault(sensor, kind, random)
    simulation.stage_fault(fault)
    log = simulation.run()
    own, others = (
        log[f"health.{sensor}"],
        [f"health.{name}" for name in sensor_names(simulation.robot) if name != sensor],
    )
    blamed = bool((log.select(others).values >= Condition.MISSING).any())
    if simulation.fell and not sensor.startswith(("q.", "motor.")):
        print(f"Fell: seed {seed}, {fault}, phase {phase}, {options}", flush=True)
    times = _first_s(log, own != Condition.SOUND), _first_s(log, own >= Condition.MISSING)
    return Outcome(sensor, kind, simulation.fell, simulation.controller.fell, *times, blamed)


def _each(
    function: Callable[..., Any], cases: Sequence[tuple[Any, ...]], seed: int, share: float
) -> list[Any]:
    seeded = [(*case, seed + index) for index, case in enumerate(cases)]
    chosen = np.random.default_rng(seed).permutation(len(cases))[: round(share * len(cases))]
    with ProcessPoolExecutor(2) as pool:
        return list(pool.map(function, *zip(*(seeded[index] for index in chosen), strict=True)))


def _milliseconds(times_s: Iterable[float]) -> str:
    known = [1000 * each for each in times_s if np.isfinite(each)]
    return f"{np.median(known):.0f} / {np.percentile(known, 90):.0f}" if known else ""


def _print_outcomes(outcomes: list[Outcome]) -> None:
    rows = []
    for (group, title), kind in product(
        {"imu": "IMU", "force": "cell", "q": "encoder", "motor": "motor"}.items(), (*KINDS, "dead")
    ):
        if some := [each for each in outcomes if each.sensor.startswith(f"{group}.") and each.kind == kind]:
            counts = sum(each.fell for each in some), sum(np.isfinite(each.failed_s) for each in some)
            times = (
                _milliseconds(each.set_aside_s for each in some),
                _milliseconds(each.failed_s for each in some),
            )
            rows.append((title, kind, len(some), *counts, sum(each.others_blamed for each in some), *times))
    header = ("sensor", "fault", "runs", "falls", "named", "another named", "set aside, ms", "failed, ms")
    falls = [each for each in outcomes if each.fell]
    print(markdown(header, rows))
    told = sum(each.fall_told for each in falls)
    print(f"{len(falls)} of {len(outcomes)} fell, and `fell` was true in {told} of those.", flush=True)


def sensors(seed: int, share: float) -> None:
    """Each cell once in each kind and phase, and each IMU twice, since it has more ways to fail."""
    names = sensor_names(exoskeleton())
    chosen = [name for name in names if name.startswith("imu.")] * 2 + [
        name for name in names if name.startswith("force.")
    ]
    _print_outcomes(_each(fail_once, list(product(chosen, KINDS, range(PHASES + 1))), seed, share))


def joints(seed: int, share: float) -> None:
    names, random = exoskeleton().joints, np.random.default_rng(seed)
    faults = [
        *product([f"q.{name}" for name in names], KINDS),
        *((f"motor.{name}", "dead") for name in names),
    ] * 2
    _print_outcomes(
        _each(fail_once, [(*each, int(random.integers(PHASES + 1))) for each in faults], seed, share)
    )


def walk_healthy(seed: int) -> tuple[int, bool, bool, float]:
    """Its steps, whether it stopped for a fault, whether it fell, and the share of its time in doubt."""
    random = np.random.default_rng(seed)
    options = _walk_options(random)
    simulation = Simulation(
        steps=HEALTHY_STEPS, seed=seed, imperfections="harsh", patient_effort="spasms", **options
    )
    columns, chunks = [f"health.{name}" for name in sensor_names(simulation.robot)], []
    while not simulation.done:
        chunks.append(
            simulation.advance(round(1000 * random.uniform(*_BETWEEN_PUSHES_S))).select([*columns, "mode"])
        )
        force, angle = random.uniform(*_PUSHES_N), random.uniform(0, 2 * np.pi)
        simulation.push((force * np.cos(angle), force * np.sin(angle), 0), _PUSH_S)
    log = Table.concatenate(chunks)
    stopped = bool((log["mode"] == Mode.SAFE_STOPPING).any())
    if stopped or simulation.fell:
        failed = {name: each.name for name, each in simulation.controller.health.items() if each.failed}
        print(f"Seed {seed}: fell {simulation.fell}, failed {failed}, {options}", flush=True)
    doubted = (log.select(columns).values != Condition.SOUND).any(axis=1).mean()
    return simulation.controller.steps_done, stopped, simulation.fell, float(doubted)


def healthy(seed: int, share: float) -> None:
    steps, stops, falls, doubts = zip(*_each(walk_healthy, [()] * HEALTHY_WALKS, seed, share), strict=True)
    header = ("walks", "steps", "false stops", "falls", "time with a sensor set aside")
    print(
        markdown(header, [(len(steps), sum(steps), sum(stops), sum(falls), f"{np.mean(doubts):.3%}")]),
        flush=True,
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (sensors, joints, healthy)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--first-seed", type=int, default=10_000)
    parser.add_argument("--share", type=float, default=1.0, help="Of the runs.")
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        parts[name](arguments.first_seed, arguments.share)
