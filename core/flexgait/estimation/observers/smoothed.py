"""The cascade, run forwards and backwards in time, and the two averaged.

What one direction adds in lag, or in tilt for a gyro's drift, the other takes away. The backward run starts
from where the forward one has settled, so it also covers a start in motion and the seconds after a hole.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, cast

import numpy as np

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records, records
from flexgait.compiled.rotations import Quat, exp, inverse, log, normalized, rotate
from flexgait.compiled.vectors import mix
from flexgait.estimation.observers.base import Cascade
from flexgait.estimation.observers.batch import PartMotion, run_cascade
from flexgait.estimation.observers.loop import SMOOTHED, Method, run_method
from flexgait.estimation.sensors import sensor_columns
from flexgait.model.robot import Robot
from flexgait.table import Table

_PIECE = 4096  # rows: the log is cut anew, so that the result does not depend on how it came
LOOK_AHEAD_S, _WINDOW = 20.0, 80.0  # s
_MOST_PIECES = 100  # in a window, whatever its clock says
_SETTLING = {True: 6.0, False: 15.0}  # s from a guessed start, by whether the gyro bias is known


class _Piece(NamedTuple):
    log: Table
    motions: Records[PartMotion]  # the forward run's
    duration: float


class Smoothed(Cascade):
    """Each call of `process` or `stream` takes a whole log."""

    def process(self, log: Table) -> Table:
        empty = super().process(log.rows(slice(0)))
        return Table.concatenate([empty, *(result for _, result in self.stream([log]))])

    def stream(self, chunks: Iterable[Table]) -> Iterator[tuple[Table, Table]]:
        forward, output = self._cascade(), self._cascade()
        waiting: list[_Piece] = []
        for piece in _cut(chunks):
            waiting.append(_Piece(piece, _trace(forward, piece), _duration(piece)))
            ahead = np.cumsum([each.duration for each in waiting[::-1]])
            if ahead[-1] >= _WINDOW or len(waiting) >= _MOST_PIECES:
                kept = min(int(np.searchsorted(ahead, LOOK_AHEAD_S)) + 1, len(waiting) // 2)
                self._run_backwards(forward, waiting, len(waiting) - kept)
                while len(waiting) > kept:
                    yield self._reconstruct(output, waiting.pop(0))
        self._run_backwards(forward, waiting, len(waiting))
        while waiting:
            yield self._reconstruct(output, waiting.pop(0))

    def _cascade(self) -> Cascade:
        cascade = Cascade(self.robot, self.calibration)
        cascade.tune(self.gains)
        return cascade

    def _run_backwards(self, forward: Cascade, pieces: list[_Piece], blended: int) -> None:
        """From the end of the last piece. The first `blended` pieces take in the result."""
        backward = self._cascade()
        _turn_back(forward, backward)
        settling = _SETTLING[bool(self.calibration.imus)]
        for index, piece in reversed(list(enumerate(pieces))):
            motions = _trace(backward, _reversed(self.robot, piece.log))
            if index < blended:
                _blend(piece.motions, motions, len(self.state.parts), settling)

    def _reconstruct(self, output: Cascade, piece: _Piece) -> tuple[Table, Table]:
        method = Method(SMOOTHED, piece.motions, np.arange(len(piece.log)))
        result = output.run(run_method, piece.log, method)
        self.columns = output.columns
        return piece.log, result


def _cut(chunks: Iterable[Table]) -> Iterator[Table]:
    rest: Table | None = None
    for chunk in chunks:
        rest = Table.concatenate([rest, chunk]) if rest else chunk
        while len(rest) >= _PIECE:
            yield rest.rows(slice(_PIECE))
            rest = rest.rows(slice(_PIECE, None))
    if rest:
        yield rest


def _duration(piece: Table) -> float:
    steps = np.diff(piece["time"][np.isfinite(piece["time"])])
    return float(steps[steps > 0].sum())


def _trace(cascade: Cascade, piece: Table) -> Records[PartMotion]:
    motions = records(PartMotion, len(piece) * len(cascade.state.parts))
    cascade.run(run_cascade, piece, motions)
    return motions


def _reversed(robot: Robot, piece: Table) -> Table:
    """The sensors of the same motion played backwards: time and rates change sign, accelerations do not."""
    sensors = [name for name in sensor_columns(robot) if not name.startswith(("qref.", "tiltref."))]
    names = [name for name in sensors if name in piece]
    signs = [-1.0 if name.partition(".")[0] in ("time", "gyro", "dq") else 1.0 for name in names]
    return Table(tuple(names), piece.select(names).values[::-1] * signs)


def _turn_back(forward: Cascade, backward: Cascade) -> None:
    """Give `backward` the state of `forward`, with time running the other way."""
    for field in ("estimate", "imus", "encoders", "angles", "speeds"):
        getattr(backward.state, field)[:] = getattr(forward.state, field)
    imus = cast(Any, backward.state.imus)
    for rate in ("gyro", "gyro_bias", "velocity"):
        imus[rate] *= -1.0
    backward.state.speeds[:] *= -1.0
    backward.state.estimate[0].time *= -1.0
    backward.state.estimate[0].whole = False  # so that it sorts its sensors for itself


@inline
def _trust(motion: PartMotion, settling: float) -> float:
    return min(motion.age / settling, 1.0) ** 4 + 1e-12


@kernel
def _blend(forward: Records[PartMotion], backward: Records[PartMotion], parts: int, settling: float) -> None:
    """Move `forward` towards `backward`, whose rows come last first and whose world has its own heading."""
    for first in range(0, len(forward), parts):
        mirrored = len(forward) - parts - first
        root, other_root = forward[first], backward[mirrored]
        if math.isnan(root.time):
            continue
        gap = root.rotation * inverse(other_root.rotation)
        heading = normalized(Quat(gap.w, 0.0, 0.0, gap.z))
        share = _trust(other_root, settling) / (_trust(root, settling) + _trust(other_root, settling))
        for index in range(parts):
            motion, other = forward[first + index], backward[mirrored + index]
            turn = log(heading * other.rotation * inverse(motion.rotation))
            motion.rotation = exp(share * turn) * motion.rotation
            motion.spin = mix(motion.spin, -rotate(heading, other.spin), share)
