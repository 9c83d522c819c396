"""The closed loop. The controller gets the simulated sensors and nothing else; the plant, its torques.

Only a pace profile goes round the sensors: it is a test signal, in place of the wish that the guide feels.
"""

import math
from typing import NamedTuple

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records
from flexgait.compiled.rotations import tilt_of
from flexgait.compiled.vectors import dot
from flexgait.control.rows import RowLayout, control_and_log
from flexgait.control.state import ControlState, awaits_calibration
from flexgait.simulation.disturbances import Disturbance, Wave, disturb
from flexgait.simulation.patient import SimulatedPatient, exert, scripted_pace
from flexgait.simulation.plant import Plant, body_pose, move_plant, place_plant
from flexgait.simulation.seat import Seat, tend_seat
from flexgait.simulation.sensing import Rig, sense
from flexgait.simulation.spoiling import Spoilers, spoil_sample, spoil_torques
from flexgait.simulation.truth import Capture, capture_plant
from flexgait.table import Floats

LOWEST_ROOT = 0.6  # of its wanted height
_FALLEN_TILT = 0.5  # rad from the wanted tilt


class Run:
    tick: int
    first_logged_tick: int  # has the time 0
    rest_s: float  # of standing after the walk
    halt_s: float  # and after a halt
    lowest_root: float  # while it stands
    fell: bool
    done: bool


class World(NamedTuple):
    run: Records[Run]
    plant: Plant
    rig: Rig
    capture: Capture
    disturbance: Records[Disturbance]
    waves: Records[Wave]
    patient: SimulatedPatient
    spoilers: Spoilers
    seat: Records[Seat]


@inline
def _has_fallen(world: World, state: ControlState) -> bool:
    """By the truth, in case the controller's estimates miss it. A state that is not finite counts too."""
    position, rotation = body_pose(world.plant, 0)
    lowest = world.run[0].lowest_root - LOWEST_ROOT * state.posture[0].lowered
    wanted = tilt_of(state.stack.bodies[0].rotation)
    return not (position.z > lowest and dot(tilt_of(rotation), wanted) > math.cos(_FALLEN_TILT))


@kernel
def run_loop(world: World, state: ControlState, layout: RowLayout, draws: Floats, rows: Floats) -> int:
    """Fill `rows`, or as many as it takes to end or to need calibrating, and return how many."""
    run, plant, sensors, dt = world.run[0], world.plant, state.estimator.sensors, state.sequence[0].period
    for index in range(len(rows)):
        if run.done or awaits_calibration(state.sequence[0], state.command.requests[0]):
            return index
        time = (run.tick - run.first_logged_tick) / (1.0 / dt)
        disturb(world.disturbance[0], world.waves, plant, time)
        place_plant(plant)
        tend_seat(world.seat[0], plant, state)
        sensors.time[0] = time
        sense(world.rig, plant, draws[index], run.tick, dt, sensors)
        spoil_sample(world.spoilers, sensors.values, run.tick, dt)
        state.command.requests[0].pace = scripted_pace(world.patient.will[0], state.gait.reference[0], dt)
        control_and_log(state, layout, rows[index])
        capture_plant(world.capture, plant, rows[index])
        run.fell = state.health[0].fell or _has_fallen(world, state)
        run.done = run.fell or state.sequence[0].rested > run.rest_s or state.sequence[0].halted > run.halt_s
        if not run.fell:
            for motor, joint in enumerate(state.joints):
                plant.torques[motor] = joint.torque
            spoil_torques(world.spoilers, plant.torques, time, dt)
            exert(world.patient, plant, state.gait.reference[0], state.joints, dt)
            move_plant(plant)
        run.tick += 1
    return len(rows)
