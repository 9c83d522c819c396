"""MuJoCo as compiled code sees it. Stepping it from a kernel spares a return to Python in every tick."""

import ctypes
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import mujoco
import numpy as np
from numpy.typing import NDArray

from flexgait.compiled.foreign import call_at
from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, records
from flexgait.compiled.rotations import Quat
from flexgait.compiled.vectors import Vec, read_vec
from flexgait.model.robot import Robot
from flexgait.table import Floats

ROOT = 1  # MuJoCo's body 0 is the world


class Engine:
    """Addresses of the model, the data and the two halves of a step."""

    model: int
    data: int
    step1: int
    step2: int


class Plant(NamedTuple):
    """Views on MuJoCo's own memory. Whoever holds a Plant must keep its model and data alive."""

    engine: Records[Engine]
    encoders: NDArray[np.int32]  # each drive's place in `qpos`
    qpos: Floats
    positions: Floats  # by MuJoCo's body, as are the next four
    rotations_wxyz: Floats
    subtree_coms: Floats
    local_coms: Floats
    wrenches: Floats  # applied: force, then moment
    touch: Floats
    torques: Floats
    seat_position: Floats  # of the middle of its top
    seat_wxyz: Floats
    seat_load: Floats  # one value


def library_path() -> Path:
    folder = Path(mujoco.__file__).parent
    return next(path for name in ("libmujoco.*", "mujoco.dll") for path in folder.glob(name))


@cache
def _library() -> ctypes.CDLL:
    return ctypes.CDLL(str(library_path()))


def view_plant(robot: Robot, model: Any, data: Any) -> Plant:
    step1, step2 = (ctypes.cast(f, ctypes.c_void_p).value for f in (_library().mj_step1, _library().mj_step2))
    return Plant(
        engine=records(Engine, model=model._address, data=data._address, step1=step1, step2=step2),
        encoders=np.array([model.joint(joint).qposadr[0] for joint in robot.joints], np.int32),
        qpos=data.qpos,
        positions=data.xpos,
        rotations_wxyz=data.xquat,
        subtree_coms=data.subtree_com,
        local_coms=model.body_ipos,
        wrenches=data.xfrc_applied,
        touch=data.sensordata[:-1],
        torques=data.ctrl,
        seat_position=data.mocap_pos[0],
        seat_wxyz=data.mocap_quat[0],
        seat_load=data.sensordata[-1:],
    )


@inline
def place_plant(plant: Plant) -> None:
    """The first half of a step. Poses are then those of the present state; forces are one tick old."""
    engine = plant.engine[0]
    call_at(engine.step1, engine.model, engine.data)


@inline
def move_plant(plant: Plant) -> None:
    """The second half: apply the torques for one tick."""
    engine = plant.engine[0]
    call_at(engine.step2, engine.model, engine.data)


@inline
def body_pose(plant: Plant, body: int) -> tuple[Vec, Quat]:
    """Of one of the robot's bodies, in the world."""
    w, x, y, z = plant.rotations_wxyz[ROOT + body]
    return read_vec(plant.positions[ROOT + body], 0), Quat(w, x, y, z)
