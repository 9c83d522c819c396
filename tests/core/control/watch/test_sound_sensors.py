"""No false alarm: on a rough walk, on sensors of other makes, and on a real robot's."""

import numpy as np
import pytest

from benchmarks.faults import walk_healthy
from flexgait.control import Controller, Mode
from flexgait.control.watch.replay import watch_log
from flexgait.health import Condition
from flexgait.logs import read_log
from flexgait.model import Patient, exoskeleton, load_robot
from flexgait.simulation import Simulation
from tests.support.bench_plant import walk_on_bench


def test_pushes_and_spasms_on_a_harsh_robot_stop_nobody(monkeypatch):
    monkeypatch.setattr("benchmarks.faults.HEALTHY_STEPS", 12)
    assert [walk_healthy(seed)[:3] for seed in range(2)] == [(12, False, False)] * 2


def test_a_corner_that_lands_softly_or_bounces_is_not_doubted():
    simulation = Simulation(Patient(1.72, 55), steps=6, controller="rigid")
    health = simulation.run().select([f"health.{name}" for name in simulation.controller.health]).values
    assert (health != Condition.DOUBTED).all()


def test_someone_who_lifts_the_robot_a_little_is_no_faulty_cell():
    simulation = Simulation(steps=3, stand_s=1, rest_s=0.2)
    simulation.advance(1500)
    simulation.push((0, 0, 300), 2.0)
    assert (
        simulation.run().select([f"health.{name}" for name in simulation.controller.health]).values.max() == 0
    )


def test_coarse_slow_sensors_that_read_no_pull_are_sound_until_one_dies():
    random, held = np.random.default_rng(0), np.empty(38)
    counts = np.repeat([0.004, 0.04, 4.0], [15, 15, 8])

    def spoil(sample, tick, columns):
        if tick % 2 == 0:
            held[:] = counts * np.round(sample[13:51] / counts + 0.5 * random.standard_normal(38))
            held[30:] = np.maximum(held[30:], 0)
        sample[13:51] = held
        if tick > 8300:
            sample[columns.index("force.right_front_out")] = 0.0

    controller, height = walk_on_bench(exoskeleton(), spoil, 12.5, stiffness=0.75, stand_s=1)
    assert {name: each for name, each in controller.health.items() if each.failed} == {
        "force.right_front_out": Condition.ZERO
    }
    assert (controller.mode, height > 0.95) == (Mode.HALTED, True)
    assert controller.steps_done >= 3


@pytest.mark.parametrize("name", ["walking", "com-sinusoid"])
def test_the_real_icub_has_no_fault_until_one_is_put_in(data, name):
    robot, log = load_robot(data / "icub/robot.toml"), read_log(data / f"icub/{name}.parquet")
    assert watch_log(robot, log).values.max() < Condition.MISSING
    log["gyro.pelvis.y"][700:] = log["gyro.pelvis.y"][700]
    assert watch_log(robot, log)["health.imu.pelvis"][-1] == Condition.FROZEN


def test_a_new_controller_repeats_a_walk_from_its_samples():
    simulation = Simulation(steps=1, stand_s=1, rest_s=0.1, imperfections="harsh")
    log, controller = simulation.run(), Controller(simulation.robot, steps=1, stand_s=1)
    samples = np.vstack([simulation.start_up.values, log.select(controller.sample_columns).values])
    torques = np.array([controller.step(sample) for sample in samples])
    sent = log.select([f"tau.{joint}" for joint in simulation.robot.joints]).values
    np.testing.assert_allclose(torques[5000:-1], sent[1:], atol=1e-3)
