"""Building the state of a tick, for one robot and one patient."""

import numpy as np

from flexgait.compiled.records import fill, records
from flexgait.control.active.exercise import exercise_state
from flexgait.control.bearing import Bearing
from flexgait.control.command import blank_command
from flexgait.control.gain_trial import gain_trial
from flexgait.control.gains import Gains
from flexgait.control.gearing import resembles_built_in
from flexgait.control.joints import Blend, joint_records
from flexgait.control.landing import Landing
from flexgait.control.monitor import Health, HighPass
from flexgait.control.stabilizer import Balance, FootCorrection
from flexgait.control.start_up import take_first_pose
from flexgait.control.state import Agenda, ControlState, Sequence
from flexgait.control.tasks import task_stack
from flexgait.control.watch.layout import watch_state
from flexgait.estimation.kernel.layout import estimator_state
from flexgait.gait.fit import fit_admittance
from flexgait.gait.generator import gait_state
from flexgait.gait.planned import PlannedGait
from flexgait.gait.playback import script_of
from flexgait.gait.posture import posture_state
from flexgait.gait.reference import FootReference, Reference
from flexgait.gait.sitting import Sitting
from flexgait.gait.stature import Stature
from flexgait.model.robot import Robot
from flexgait.training import Training

PERIOD_S = 0.001
ENGAGE_LEAD_S = 1.0  # the stabiliser comes in this long before the first shift of weight, at the latest
_QUIET_S = 2.0  # and else after this long, so that a log begins with a rest that `calibrate` can use


def control_state(
    robot: Robot,
    stature: Stature,
    sitting: Sitting | None,
    gains: Gains,
    training: Training,
    planned: PlannedGait | None,
    version: int,
    seated: bool,
    stand_s: float,
) -> ControlState:
    estimator = estimator_state(robot)._replace(gains=gains.observer)
    posture, paths = posture_state(stature, sitting, seated)
    settings = gains.rolling if training.gait == "foot-rolling" else gains.gait
    script = script_of(planned, PERIOD_S) if planned else None
    state = ControlState(
        command=blank_command(),
        sequence=records(Sequence),
        agenda=records(Agenda, not_before=stand_s, seated=seated),
        estimator=estimator,
        gains=gains,
        trial=gain_trial(gains.values, version, stature.size),
        gait=gait_state(stature, settings, gains.gait, training.gait, training.step_length, script),
        posture=posture,
        paths=paths,
        reference=records(Reference),
        feet=records(FootReference, 2),
        landings=records(Landing, 2),
        exercise=exercise_state(robot, stature, training),
        path=task_stack(robot, stature),
        stack=task_stack(robot, stature),
        balance=records(Balance, size=stature.size.length),
        bearing=records(Bearing),
        corrections=records(FootCorrection, 2),
        blend=records(Blend, carrying=not resembles_built_in(robot)),
        joints=joint_records(robot),
        filters=records(HighPass, len(robot.joints)),
        health=records(Health),
        watch=watch_state(robot, PERIOD_S, stature.size.length),
        link_rates=np.zeros(len(robot.joints)),
        sags=np.zeros(len(robot.joints)),
        rest_sums=np.zeros_like(estimator.sensors.values),
        rest_weights=np.zeros_like(estimator.sensors.values),
    )
    fill(state.sequence[0], period=PERIOD_S, engage_time=min(_QUIET_S, stand_s - ENGAGE_LEAD_S))
    state.watch.overview[0].driving = True
    fill(state.balance[0], sole_half_width=stature.sole_half_width, yielding=fit_admittance(stature.build))
    take_first_pose(state)
    return state
