"""The one-IMU filter, against finite differences and MuJoCo."""

import copy

import numpy as np
import pinocchio as pin
import pytest

from benchmarks.observer_trials import hand
from flexgait.compiled.vectors import GRAVITY
from flexgait.errors import LogError
from flexgait.estimation import Contact, FlexibilityFilter, FrameMotion


def random_motion(random):
    position, turn, *rates = random.normal(0, 0.7, (5, 3))
    return FrameMotion(position, pin.exp3(turn), *rates)


def pose_at(motion, t, spin_rate=(0, 0, 0)):
    turn = pin.exp3(t * motion.spin + t * t / 2 * np.array(spin_rate))
    return pin.SE3(
        turn @ motion.rotation, motion.position + t * motion.velocity + t * t / 2 * motion.acceleration
    )


@pytest.fixture
def moving():
    """A filter whose every state is busy, an IMU that moves in the control frame, and two contacts."""
    random = np.random.default_rng(0)
    found = FlexibilityFilter(start=random_motion(random))
    found._spin_rate = random.normal(size=3)
    return (
        found,
        random_motion(random),
        [Contact(random.normal(size=3)), Contact(*random.normal(size=(2, 3)))],
    )


def test_it_expects_the_readings_that_the_sensors_path_gives(moving):
    found, imu, _ = moving
    h = 1e-4
    before, now, after = (
        pose_at(found.flexibility, t, found._spin_rate) * pose_at(imu, t) for t in (-h, 0, h)
    )
    gyro = pin.log3(before.rotation.T @ after.rotation) / (2 * h)
    acceleration = (before.translation - 2 * now.translation + after.translation) / h**2
    accel = now.rotation.T @ (acceleration + np.array([0, 0, GRAVITY]))
    np.testing.assert_allclose(found._measure(imu, [])[0], [*gyro, *accel], atol=1e-5)


def test_its_jacobian_agrees_with_finite_differences(moving):
    found, imu, contacts = moving

    def shifted(change):
        other = copy.deepcopy(found)
        other._shift(change)
        return other._measure(imu, contacts)[0]

    slopes = [(shifted(h) - shifted(-h)) / 2e-6 for h in 1e-6 * np.eye(18)]
    np.testing.assert_allclose(found._measure(imu, contacts)[1], np.transpose(slopes), atol=1e-6)


def test_the_compensated_target_stays_still_in_the_world(moving):
    found, _, _ = moving
    position, rotation, h = np.array([0.3, 0.1, 1.1]), pin.exp3(np.array([0.1, 0.2, 0.3])), 1e-6
    target = found.compensate(position, rotation)
    for t in (0, h):
        pose = pose_at(found.flexibility, t) * pose_at(target, t)
        np.testing.assert_allclose(pose.homogeneous, pin.SE3(rotation, position).homogeneous, atol=1e-10)


@pytest.mark.parametrize(("count", "sway"), [(1, 0.1), (2, 0.1), (4, 0.0)])
def test_it_finds_the_tilt_with_any_number_of_contacts(count, sway):
    points = [[0, 0.1, 0], [0, -0.1, 0], [0.2, 0.1, 0], [0.2, -0.1, 0]][:count]
    found = FlexibilityFilter(start=FrameMotion(rotation=pin.exp3(np.array([0.05, -0.1, 0]))))
    for time in np.arange(0, 3, 0.01):
        angle, rate, acceleration = sway * np.array(
            [np.sin(4 * time), 4 * np.cos(4 * time), -16 * np.sin(4 * time)]
        )
        accel = np.array([acceleration - GRAVITY * np.sin(angle), 0, GRAVITY * np.cos(angle) - rate**2])
        contacts = [Contact(np.array(point, float)) for point in points]
        found.step(0.01, np.array([0, rate, 0]), accel, FrameMotion(np.array([0, 0, 1.0])), contacts)
    np.testing.assert_allclose(found.flexibility.rotation[2], [-np.sin(angle), 0, np.cos(angle)], atol=1e-3)


def test_a_reading_that_is_not_finite_is_refused():
    with pytest.raises(LogError, match="finite readings"):
        FlexibilityFilter().step(0.01, np.full(3, np.nan), np.zeros(3), FrameMotion(), [])


def test_a_hand_at_1_1_m_is_held_within_2_cm_while_the_body_sways():
    held, loose = (hand.hold_hand(*hand.EXPERIMENTS["pushed"], each, seconds=6) for each in (True, False))
    assert held.sway > 0.16
    assert held.miss < 0.02
    assert loose.miss > 0.17
