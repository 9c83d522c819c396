"""What Python does between two ticks, once the sensors are averaged: align the IMUs, and check them all."""

from flexgait.compiled.records import fill
from flexgait.compiled.vectors import GRAVITY
from flexgait.control.layout import tuned_estimator
from flexgait.control.mode import CALIBRATE_S
from flexgait.control.state import ControlState
from flexgait.control.watch.first_check import unfit_sensors
from flexgait.estimation.calibration import Calibration, load_calibration
from flexgait.estimation.sensors import Sensors, empty_sensors, sensor_names
from flexgait.estimation.standing import align_standing, rests_on_flat_feet
from flexgait.model.robot import Robot

_MOST_ON_FEET = 0.75  # of the weight: with more, the seat is too low to bear


def calibrate_state(robot: Robot, state: ControlState) -> tuple[ControlState, Calibration]:
    """A sensor that is found unfit here has no calibration, so it stays failed.

    Nor is there any for a robot that does not sit well, and its IMUs are not blamed for that.
    """
    mean, agenda, requests = _means(robot, state), state.agenda[0], state.command.requests[0]
    calibration = align_standing(robot, mean, CALIBRATE_S, bool(agenda.seated))
    unfit = unfit_sensors(robot, mean, calibration, state.watch)
    if agenda.seated and not _sits_well(robot, mean):
        unfit = {name: condition for name, condition in unfit.items() if not name.startswith("imu.")}
        if not (unfit or state.watch.overview[0].failed):
            agenda.seat_missed, requests.dropped = True, requests.ordered
    for name, verdict in zip(sensor_names(robot), state.watch.verdicts, strict=True):
        if failure := verdict.failure or unfit.get(name):
            fill(verdict, failure=failure, lasting=True)
            state.watch.overview[0].failed = 1
    estimator = tuned_estimator(robot, state.gains)._replace(sensors=state.estimator.sensors)
    estimator.angles[:] = state.estimator.angles
    load_calibration(estimator, robot, calibration)
    requests.calibrated = True
    return state._replace(estimator=estimator), calibration


def _means(robot: Robot, state: ControlState) -> Sensors:
    """A sensor that was never sound is given what it should have read."""
    mean, averaged = empty_sensors(robot), state.rest_weights > 0
    mean.q[:], mean.accel[2::3] = state.stack.angles, GRAVITY
    mean.force[:] = [pad.force for pad in state.estimator.pads]
    mean.values[averaged] = state.rest_sums[averaged] / state.rest_weights[averaged]
    return mean


def _sits_well(robot: Robot, mean: Sensors) -> bool:
    return rests_on_flat_feet(robot, mean.force) and mean.force.sum() < _MOST_ON_FEET * GRAVITY * robot.mass
