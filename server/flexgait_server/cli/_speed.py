"""What `flexgait bench` measures. A peer is timed in turns with us, and the best turn of each counts."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from vqf import VQF

from flexgait.control import Controller
from flexgait.control.layout import PERIOD_S
from flexgait.estimation import Calibration, Estimator
from flexgait.estimation.sensors import sensor_columns
from flexgait.model import Patient, Robot
from flexgait.simulation import Simulation, rehearse
from flexgait.table import Table

_STEPS, _TURNS = 22, 7


@dataclass(frozen=True)
class Figure:
    key: str
    title: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def met(self) -> bool | None:
        if self.at_most is not None:
            return self.value <= self.at_most
        return None if self.at_least is None else self.value >= self.at_least

    @property
    def target(self) -> str:
        if self.at_most is not None:
            return f"<= {self.at_most:g}"
        return "" if self.at_least is None else f">= {self.at_least:g}"


@dataclass(frozen=True)
class Walk:
    robot: Robot
    calibration: Calibration
    start_up: Table
    log: Table


def sample_walk() -> Walk:
    """A simulated walk to measure on. All that is timed is compiled here."""
    simulation = Simulation(steps=_STEPS)
    log = simulation.run().select(sensor_columns(simulation.robot))
    walk = Walk(simulation.robot, simulation.calibration, simulation.start_up, log)
    Estimator(walk.robot).process(walk.log.rows(slice(1)))
    controller = Controller(walk.robot)
    controller.step(walk.log.select(controller.sample_columns).values[0])
    return walk


def _best_of_turns(turns: int, *jobs: Callable[[], object]) -> list[float]:
    times = np.empty((turns, len(jobs)))
    for turn, index in np.ndindex(times.shape):
        start = time.perf_counter()
        jobs[index]()
        times[turn, index] = time.perf_counter() - start
    return list(map(float, times.min(axis=0)))


def _vqf(walk: Walk) -> Callable[[], object]:
    """VQF's tilt on each IMU, from arrays that are ready in memory."""
    signals = [
        [np.ascontiguousarray(walk.log.vector(f"{kind}.{imu.name}")) for kind in ("gyro", "accel")]
        for imu in walk.robot.imus
    ]
    return lambda: [VQF(PERIOD_S).updateBatch(gyro, accel) for gyro, accel in signals]


def _estimator(walk: Walk) -> list[Figure]:
    estimators = [Estimator(walk.robot, walk.calibration) for _ in range(_TURNS)]
    ours, peer = _best_of_turns(_TURNS, lambda: estimators.pop().process(walk.log), _vqf(walk))
    return [
        Figure("estimator_us", "estimator in batch", 1e6 * ours / len(walk.log), "us a sample"),
        Figure("vqf_us", "VQF on the same five IMUs", 1e6 * peer / len(walk.log), "us a sample"),
        Figure("estimator_over_vqf", "estimator against VQF", ours / peer, "times", at_most=1.5),
    ]


def _tick(walk: Walk) -> list[Figure]:
    """`Controller.step`, called from Python on the walk's samples."""
    controller = Controller(walk.robot, steps=_STEPS)
    samples = walk.log.select(controller.sample_columns).values
    for sample in (*walk.start_up.values, samples[0]):  # the last one has it calibrate
        controller.step(sample)
    samples = samples[1:]
    times = np.empty(len(samples))
    for index, sample in enumerate(samples):
        start = time.perf_counter()
        controller.step(sample)
        times[index] = 1e6 * (time.perf_counter() - start)
    slowest = float(np.percentile(times, 99.9))
    return [
        Figure("tick_mean_us", "estimator and controller, mean tick", float(times.mean()), "us", at_most=60),
        Figure("tick_p999_us", "the same, 99.9th percentile", slowest, "us", at_most=500),
    ]


def _closed_loop(walk: Walk) -> list[Figure]:
    simulations = [Simulation(steps=_STEPS) for _ in range(3)]
    (wall,) = _best_of_turns(len(simulations), lambda: simulations.pop().run())
    (verdict,) = _best_of_turns(1, lambda: rehearse(Patient(), {"joints.frontal_hip.k_link": 13000}, {}))
    speed = len(walk.log) * PERIOD_S / wall
    return [
        Figure("closed_loop", "simulated closed loop", speed, "x real time", at_least=10),
        Figure("verdict_s", "verdict on a tuning", verdict, "s", at_most=5),
    ]


MEASURES: list[Callable[[Walk], list[Figure]]] = [_estimator, _tick, _closed_loop]
