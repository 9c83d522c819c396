from itertools import groupby

import numpy as np
import pytest

from flexgait.control import Controller, Mode
from flexgait.simulation import Simulation


def modes_until_done(simulation):
    seen = []
    while not simulation.done:
        simulation.advance(10)
        seen.append(simulation.controller.mode)
    return [mode for mode, _ in groupby(seen)]


@pytest.fixture(scope="module")
def still():
    """A robot, and its samples from the start."""
    simulation = Simulation()
    standing = simulation.advance(10).select(simulation.controller.sample_columns)
    return simulation.robot, np.vstack([simulation.start_up.values, standing.values])


def modes_on(controller, samples, ticks):
    for sample in samples[:ticks]:
        controller.step(sample)
        yield controller.mode


def test_it_settles_averages_and_calibrates_before_it_stands(still):
    robot, samples = still
    runs = [(mode, len(list(run))) for mode, run in groupby(modes_on(Controller(robot), samples, 5010))]
    assert runs == [(Mode.SETTLING, 1999), (Mode.AVERAGING, 3000), (Mode.CALIBRATING, 1), (Mode.STANDING, 10)]


def test_a_walk_of_so_many_steps_ends_at_rest():
    assert modes_until_done(Simulation(steps=2, stand_s=1)) == [Mode.STANDING, Mode.WALKING, Mode.RESTING]


@pytest.mark.parametrize(
    ("ticks", "modes", "steps"),
    [
        (100, [Mode.RESTING], 0),
        (900, [Mode.STOPPING, Mode.RESTING], 2),  # too late to call off the first step
        (3300, [Mode.STOPPING, Mode.RESTING], 3),
    ],
)
def test_a_stop_ends_at_rest(ticks, modes, steps):
    simulation = Simulation(stand_s=1, rest_s=0.5)
    simulation.advance(ticks)
    simulation.request_stop()
    assert (modes_until_done(simulation), simulation.controller.steps_done) == (modes, steps)


def test_a_robot_that_is_about_to_step_is_not_said_to_rest():
    simulation = Simulation(stand_s=1, rest_s=0.05)
    simulation.advance(750)
    simulation.request_stop()
    simulation.run()
    assert simulation.controller.steps_done == 2


def test_commands_wait_for_the_calibration(still):
    robot, samples = still
    controller = Controller(robot)
    controller.request_stop()
    controller.apply_tuning({}, 1)
    for mode in modes_on(controller, samples, 5001):
        assert controller.tuning_status.waiting == (None if mode == Mode.RESTING else 1)
    assert (controller.mode, controller.tuning_status.version) == (Mode.RESTING, 1)


def snapshot(state):
    return np.asarray(state).tobytes() if isinstance(state, np.ndarray) else list(map(snapshot, state))


def test_python_writes_only_the_command_and_the_tick_takes_it_up_once():
    simulation = Simulation(mode="active", stand_s=1)
    controller = simulation.controller
    simulation.advance(1200)
    state = controller._state
    before = snapshot(state._replace(command=()))
    controller.request_stop()
    controller.apply_tuning({}, 1)
    controller.set_assistance({"left": 5})
    controller.use_compensation(False)
    assert snapshot(state._replace(command=())) == before

    simulation.advance(1)
    assert (controller.mode, state.command.requests[0].stop) == (Mode.STOPPING, False)
    assert (controller.tuning_status.version, controller.tuning_status.waiting) == (1, None)
    log = simulation.run()
    assert not controller.tuning_status.ramping
    assert (log["compensation"][-1], controller.assistance) == (0, {"left": 5, "right": 15})
