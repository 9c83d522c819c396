"""A sensor fails in mid-walk. Whether the robot stood is judged by the simulator's truth."""

import numpy as np
import pytest

from flexgait.control import Controller, Mode
from flexgait.errors import SettingError
from flexgait.estimation import Estimator
from flexgait.estimation.sensors import sensor_names
from flexgait.health import Condition
from flexgait.model import Patient, exoskeleton
from flexgait.simulation import Simulation
from flexgait.table import Table

NAMES = sensor_names(exoskeleton())
IMUS, CELLS = NAMES[:5], NAMES[5:13]


def walking(*faults, steps=12, **options):
    options = {"imperfections": "mismatched", "stand_s": 1, "rest_s": 0.5, **options}
    return Simulation(Patient(1.72, 80), steps, faults=faults, **options)


def failures(log):
    return {name for name in NAMES if (log[f"health.{name}"] >= Condition.MISSING).any()}


def stands_with_feet_together(simulation, log):
    apart = (log.vector("mocap.left_foot") - log.vector("mocap.right_foot"))[-1]
    return not simulation.fell and abs(apart[0]) < 0.05 and abs(apart[2]) < 0.005


@pytest.mark.parametrize(
    ("fault", "sensor", "condition", "within_s"),
    [
        ("gyro.pelvis.x:missing", "imu.pelvis", Condition.MISSING, 0.13),
        ("imu.left_tibia:frozen", "imu.left_tibia", Condition.FROZEN, 0.15),
        ("accel.right_foot:zero", "imu.right_foot", Condition.ZERO, 0.15),
        ("gyro.right_tibia.z:full-scale", "imu.right_tibia", Condition.FULL_SCALE, 0.13),
        ("gyro.left_foot:spikes", "imu.left_foot", Condition.SPIKING, 1),
        ("gyro.left_tibia:bias=0.1", "imu.left_tibia", Condition.BIASED, 1),
        ("accel.pelvis.y:bias=1", "imu.pelvis", Condition.BIASED, 1.5),
        ("imu.right_tibia:late=0.1", "imu.right_tibia", Condition.LATE, 1.5),
        ("force.left_back_out:missing", "force.left_back_out", Condition.MISSING, 0.13),
        ("force.left_front_in:zero", "force.left_front_in", Condition.ZERO, 0.15),
        ("force.right_back_in:full-scale", "force.right_back_in", Condition.FULL_SCALE, 0.13),
        ("force.right_front_out:bias=300", "force.right_front_out", Condition.BIASED, 1),
        ("q.left_knee:missing", "q.left_knee", Condition.MISSING, 0.13),
        ("q.right_sagittal_hip:frozen", "q.right_sagittal_hip", Condition.FROZEN, 0.3),
    ],
)
def test_the_sensor_alone_is_named_and_the_robot_closes_its_feet(fault, sensor, condition, within_s):
    simulation = walking(f"{fault}@4.4")
    log, controller = simulation.run(), simulation.controller

    assert stands_with_feet_together(simulation, log)
    assert (failures(log), controller.health[sensor], controller.mode) == ({sensor}, condition, Mode.HALTED)
    failed = np.argmax(log[f"health.{sensor}"] >= Condition.MISSING)
    assert 4.4 < log["time"][failed] < 4.4 + within_s
    assert log["mode"][failed + 1] == Mode.SAFE_STOPPING
    assert controller.steps_done <= 5


@pytest.mark.parametrize(
    ("lost", "options"),
    [
        (IMUS, {"gait": "foot-rolling"}),
        (CELLS[:4], {"gait": "foot-rolling"}),
        (IMUS[:1], {"controller": "rigid"}),
        (IMUS[1:2], {"mode": "active", "patient_effort": "strong", "imperfections": "harsh"}),
    ],
)
def test_it_stops_well_on_a_broken_cable_in_any_kind_of_walk(lost, options):
    simulation = walking(*(f"{name}:missing@3.6" for name in lost), **options)
    log = simulation.run()
    assert stands_with_feet_together(simulation, log)
    assert (failures(log), simulation.controller.mode) == (set(lost), Mode.HALTED)


def test_wild_samples_and_short_gaps_stop_nobody():
    stall = [f"{name}:frozen@4.5+0.03" for name in NAMES if not name.startswith("motor.")]
    wild = [
        "gyro.pelvis:full-scale@2.3+0.001",
        f"{CELLS[6]}:full-scale@2.7+0.001",
        "q.left_knee:zero@3+0.001",
    ]
    simulation = walking("imu.left_tibia:missing@3.4+0.1", *wild, *stall, steps=5)
    log = simulation.run()
    assert (failures(log), simulation.controller.steps_done, simulation.fell) == (set(), 5, False)
    dropped = [
        log[f"health.{name}"][row] for name, row in ((IMUS[0], 2300), (CELLS[6], 2700), ("q.left_knee", 3000))
    ]
    assert dropped == [Condition.BRIDGED] * 3
    sound = walking(steps=5).advance(3300)
    assert log["vibration"][2200:3300].max() < sound["vibration"][2200:].max() + 1


def test_it_walks_on_only_once_the_sensor_is_sound_and_it_is_resumed():
    simulation = walking("imu.left_foot:frozen@2.5", steps=6, halt_s=60)
    controller = simulation.controller
    with pytest.raises(SettingError, match="not halted"):
        controller.resume()
    simulation.advance(7000)
    controller.apply_tuning({}, 1)
    with pytest.raises(SettingError, match=r"imu\.left_foot is frozen\. Mend it, and wait"):
        controller.resume()
    simulation.advance(500)
    assert controller.tuning_status.waiting == 1

    simulation.clear_faults()
    halted_at = controller.steps_done
    simulation.advance(3000)
    assert (controller.mode, controller.steps_done, controller.rested_s) == (Mode.HALTED, halted_at, 0)
    controller.resume()
    log = simulation.run()
    assert stands_with_feet_together(simulation, log)
    assert (controller.mode, controller.steps_done, failures(log)) == (Mode.RESTING, 6, set())
    fresh = walking(steps=6 - halted_at).run()
    errors = [np.std(each["toe_error.y"][np.isfinite(each["plan.phase"])]) for each in (log, fresh)]
    assert errors[0] < 1.25 * errors[1]


def test_a_late_sensor_is_not_taken_back_at_rest_and_a_stop_ends_the_halt():
    simulation = walking("imu.left_tibia:late=0.1@3.2", halt_s=60)
    simulation.advance(10_000)
    with pytest.raises(SettingError, match=r"is late\. Stop, mend it, and start again"):
        simulation.controller.resume()
    simulation.request_stop()
    simulation.run()
    assert (simulation.controller.mode, simulation.fell) == (Mode.RESTING, False)


def test_a_dead_motor_is_named_alone_and_the_fall_is_told():
    simulation = walking("motor.left_knee:dead@2.4")
    log, controller = simulation.run(), simulation.controller
    assert failures(log) == {"motor.left_knee"}
    assert log["time"][np.argmax(log["health.motor.left_knee"] > 0)] < 2.75
    assert (simulation.fell, controller.fell, controller.mode) == (True, True, Mode.FALLEN)


def test_nothing_is_learnt_through_a_fault_and_a_replay_marks_the_same_estimates():
    simulation = walking("gyro.left_foot:frozen@3.3")
    before = simulation.advance(3330)
    state = simulation.controller._state
    learnt = (
        np.asarray(state.estimator.imus)["gyro_bias"].copy(),
        np.asarray(state.corrections)["lift"].copy(),
    )
    log = Table.concatenate([before, simulation.run()])
    np.testing.assert_array_equal(np.asarray(state.estimator.imus)["gyro_bias"], learnt[0])
    np.testing.assert_array_equal(np.asarray(state.corrections)["lift"], learnt[1])

    replay = Estimator(simulation.robot, simulation.calibration).process(log)
    np.testing.assert_array_equal(np.isnan(replay.values), np.isnan(log.select(replay.names).values))
    np.testing.assert_allclose(replay["deform.right_hip.x"], log["deform.right_hip.x"], atol=1e-3)


def test_the_torques_are_finite_and_within_limits_whatever_comes_in():
    simulation = Simulation()
    controller, random = Controller(simulation.robot), np.random.default_rng(0)
    efforts = [body.effort for body in simulation.robot.bodies[1:]]
    samples = np.vstack(
        [simulation.start_up.values, simulation.advance(3000).select(controller.sample_columns).values]
    )
    rubbish = random.choice([np.nan, np.inf, -np.inf, 0, 1e300, -9e5, 3.0], samples.shape)
    share = np.linspace(-1.6, 1, len(samples))[:, None]
    for sample in np.where(random.random(samples.shape) < share, rubbish, samples):
        assert (np.abs(controller.step(sample)) <= efforts).all()
    assert controller.mode in (Mode.HALTED, Mode.FALLEN)
