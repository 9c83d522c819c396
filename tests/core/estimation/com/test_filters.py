import numpy as np
import pytest
from scipy import signal

from flexgait.errors import LogError, SettingError
from flexgait.estimation.com import ComFilter, kalman_com, smooth_com
from flexgait.table import Table, axes

MASS, G = 70.0, np.array([0.0, 0.0, 9.81])
TIME = np.arange(0.0, 12.0, 0.002)
BIAS = np.array([0.03, -0.02, 0.0])


def online(table, mass):
    return ComFilter(mass, axis_hz=0.4).process(table)


def walk(time=TIME):
    """A point mass far from the origin, with its velocity and acceleration."""
    size, rate, drift = (
        np.array([0.015, 0.03, 0.02]),
        2 * np.pi * np.array([1.8, 0.9, 1.8]),
        np.array([1.2, 0, 0]),
    )
    phase = np.outer(time, rate) + np.array([0.0, 1.0, 2.0])
    com = np.array([40.0, -7.0, 0.95]) + np.outer(time, drift) + size * np.sin(phase)
    return com, drift + size * rate * np.cos(phase), -size * rate**2 * np.sin(phase)


def wrench_table(kinematic, force, moment, time=TIME):
    names = ("time", *axes("com"), *axes("ground_force"), *axes("ground_moment"))
    return Table(names, np.column_stack([time, kinematic, force, moment]))


def measured(error, normal_only=False, time=TIME):
    com, velocity, acceleration = walk(time)
    force = MASS * (acceleration + G)
    if not normal_only:
        return wrench_table(com + error, force, np.cross(com, force), time)
    cop = com - force * com[:, 2:] / force[:, 2:]
    names = ("time", *axes("com"), "ground_force.z", *axes("cop", "xy"), *axes("com_velocity", "xy"))
    return Table(names, np.column_stack([time, com + error, force[:, 2], cop[:, :2], velocity[:, :2]]))


def rms(table, since=3.0):
    error = table.vector("com") - walk(table["time"])[0]
    return np.sqrt(np.mean(error[table["time"] >= since] ** 2, axis=0))


def test_the_online_filter_has_the_papers_transfer_functions():
    time = np.arange(0.0, 2.5, 0.0005)
    ramp = np.clip(time - 0.2, 0, 1)[:, None]
    wave = np.sin(2 * np.pi * np.outer(time, [0.3, 2.0, 6.0])) * ramp
    kinematic, push, axis = 0.01 * wave.sum(axis=1), 0.5 * wave[:, 1], 0.02 * wave[:, 0] - 0.01 * wave[:, 1]
    zero, one = np.zeros_like(time), np.ones_like(time)
    force = MASS * np.column_stack([push, zero, 9.81 * one])
    moment = np.cross(np.column_stack([axis, zero, one]), force)
    table = wrench_table(np.column_stack([kinematic, zero, one]), force, moment, time)

    def response(numerator, hz, values):
        tau = 1 / (2 * np.pi * hz)
        return signal.lsim(
            (np.multiply(numerator, tau**2 if hz > 1 else 1), [tau**2, 2 * tau, 1]), values, time
        )[1]

    band = kinematic - response([1, 0, 0], 4.0, kinematic) - response([1], 0.4, kinematic)
    expected = band + response([1], 4.0, push) + response([1], 0.4, axis)
    assert np.abs(online(table, MASS)["com.x"] - expected).max() < 2e-4
    assert np.abs(expected - kinematic).max() > 0.01


@pytest.mark.parametrize("run", [online, smooth_com])
def test_exact_signals_come_out_as_they_went_in_even_on_an_uneven_clock(run):
    time = TIME + np.random.default_rng(0).uniform(0, 0.001, len(TIME))
    assert rms(run(measured(0.0, time=time), MASS), since=0.0).max() < 2e-5


@pytest.mark.parametrize("normal_only", [False, True])
@pytest.mark.parametrize("run", [online, smooth_com])
def test_a_horizontal_offset_goes_and_the_kalman_filter_keeps_most_of_it(run, normal_only):
    table = measured(BIAS, normal_only)
    assert rms(run(table, MASS))[:2].max() < 0.002
    assert rms(kalman_com(table, MASS, jerk_std=100.0))[:2].min() > 0.01


@pytest.mark.parametrize("run", [online, smooth_com])
def test_an_error_in_height_cannot_be_seen(run):
    assert rms(run(measured([0.0, 0.0, 0.03]), MASS))[2] == pytest.approx(0.03, rel=0.1)


@pytest.mark.parametrize("run", [online, smooth_com])
def test_marker_noise_goes_on_the_axes_whose_force_is_measured(run):
    noise = np.random.default_rng(1).normal(0, 0.003, (len(TIME), 3))
    assert rms(run(measured(noise), MASS)).max() < 0.001
    x, y, z = rms(run(measured(noise, normal_only=True), MASS))
    assert z < 0.001 < 0.0025 < min(x, y)


@pytest.mark.parametrize("run", [online, smooth_com])
def test_the_offset_outlasts_missing_forces_a_flight_and_missing_markers(run):
    table = measured(BIAS)
    table.values[3000:3200, 4:] = np.nan
    table.values[3500:3501, 4:] = np.inf
    table.values[4000:4300, 1] = np.nan
    table.values[5000:5002, 4:] = 0.0
    error = run(table, MASS).vector("com") - walk()[0]
    assert np.isnan(error[4000:4300]).all()
    assert np.abs(np.delete(error, np.s_[4000:4300], axis=0)[2000:]).max() < 0.003


@pytest.mark.parametrize("normal_only", [False, True])
def test_chunks_give_the_same_result(normal_only):
    table, chunked = measured(BIAS, normal_only), ComFilter(MASS, axis_hz=0.4)
    parts = [chunked.process(table.rows(slice(a, b))) for a, b in [(0, 1), (1, 1), (1, 777), (777, None)]]
    assert np.array_equal(Table.concatenate(parts).values, online(table, MASS).values)


def test_the_kalman_filter_matches_the_textbook_matrices():
    time = TIME[:300]
    noise = np.random.default_rng(2).normal(0, 0.01, (300, 3))
    table, (com, _, acceleration), dt = measured(noise, time=time), walk(time), 0.002
    force = table.vector("ground_force")
    on_axis = com + force * np.sum(noise * force, axis=1, keepdims=True) / np.sum(force**2, axis=1)[:, None]
    a, b = np.array([[1, dt, dt**2 / 2], [0, 1, dt], [0, 0, 1]]), np.array([dt**3 / 6, dt**2 / 2, dt])
    c, r = np.array([[1, 0, 0], [0, 0, 1], [1, 0, 0]]), np.diag([0.01, 10 / MASS, 0.015]) ** 2
    x, p, expected = np.zeros((3, 3)), 100 * np.eye(3), []
    for y in np.stack([com + noise, acceleration, on_axis], axis=1):
        gain = p @ c.T @ np.linalg.inv(c @ p @ c.T + r)
        x, p = x + gain @ (y - c @ x), p - gain @ c @ p
        expected.append(x[0])
        x, p = a @ x, a @ p @ a.T + np.outer(b, b)
    assert kalman_com(table, MASS).vector("com") == pytest.approx(np.array(expected), abs=1e-6)


def test_bad_input_is_named():
    table = measured(0.0)
    with pytest.raises(SettingError, match="axis_hz"):
        ComFilter(MASS, axis_hz=float("nan"))
    with pytest.raises(LogError, match=r"ground_moment\.z"):
        online(table.select(table.names[:-1]), MASS)
    table["time"][9] = 0.0
    with pytest.raises(LogError, match="row 10"):
        smooth_com(table, MASS)
