"""Rows of a log on their way through a kernel, and the cascade's own loop over them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records
from flexgait.compiled.rotations import Quat
from flexgait.compiled.vectors import Vec
from flexgait.estimation.kernel.results import write_result
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.estimation.kernel.tick import update
from flexgait.table import Floats

ABSENT = -1  # in place of a column's position


class Batch(NamedTuple):
    log: Floats
    sources: NDArray[np.intp]  # for each sensor value, its column in the log
    results: Floats


class PartMotion:
    """How a part was turned from the root frame to the world at some time, and its spin in the world."""

    time: float  # NaN if the motion is unknown
    age: float  # of the observer, since it last started
    rotation: Quat
    spin: Vec


@inline
def read_row(state: EstimatorState, batch: Batch, row: int) -> None:
    for index, source in enumerate(batch.sources):
        state.sensors.values[index] = math.nan if source == ABSENT else batch.log[row, source]


@kernel
def run_cascade(state: EstimatorState, batch: Batch, trace: Records[PartMotion]) -> None:
    """Fill the results and, unless it is empty, `trace`: every part's motion, row after row."""
    for row in range(len(batch.log)):
        read_row(state, batch, row)
        usable = update(state)
        write_result(state, usable, batch.results[row])
        if len(trace):
            for index, part in enumerate(state.parts):
                motion = trace[row * len(state.parts) + index]
                motion.time = state.estimate[0].time if usable else math.nan
                motion.age, motion.rotation, motion.spin = state.estimate[0].age, part.rotation, part.spin
