"""Bringing streams of samples, each with its own times, to the clock of one of them."""

import math
import os
import pickle
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from tempfile import SpooledTemporaryFile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flexgait.logs.base.timing import RESET_S, hole_threshold, usual_step
from flexgait.logs.base.units import without_wraps
from flexgait.table import Floats

_SPOOL_MEMORY_BYTES = 8 << 20


class Samples(NamedTuple):
    """Consecutive rows of one stream, with each row's number in the file."""

    stream: str
    time: Floats
    values: Floats
    places: NDArray[np.int64]

    def rows(self, which: slice | NDArray[np.intp]) -> "Samples":
        return Samples(self.stream, self.time[which], self.values[which], self.places[which])

    def followed_by(self, other: "Samples") -> "Samples":
        time, values = np.concatenate([self.time, other.time]), np.concatenate([self.values, other.values])
        return Samples(self.stream, time, values, np.concatenate([self.places, other.places]))


class _Queue:
    """Samples that wait for their turn; on disk if a file holds one topic far ahead of another."""

    def __init__(self, held: ExitStack) -> None:
        self._file = held.enter_context(SpooledTemporaryFile(_SPOOL_MEMORY_BYTES))  # noqa: SIM115
        self.offsets: deque[int] = deque()

    def put(self, samples: Samples) -> None:
        self.offsets.append(self._file.seek(0, os.SEEK_END))
        pickle.dump(samples, self._file)

    def take(self) -> Samples:
        self._file.seek(self.offsets.popleft())
        samples: Samples = pickle.load(self._file)  # only what `put` wrote: the file has no name
        if not self.offsets:
            self._file.seek(0)
            self._file.truncate()
        return samples


def _split_at_resets(parts: Iterator[Samples]) -> Iterator[tuple[int, Samples]]:
    """The rows that have a time, in runs without a reset, each with the number of resets before it."""
    resets, previous = 0, math.nan
    for part in parts:
        rows = np.flatnonzero(np.isfinite(part.time))
        starts = np.flatnonzero(np.diff(part.time[rows], prepend=previous) < -RESET_S)
        for number, run in enumerate(np.split(rows, starts)):
            if len(run):
                yield resets + number, part.rows(run)
                previous = part.time[run[-1]]
        resets += len(starts)


class Blending(NamedTuple):
    """Which of a stream's columns take the nearest sample, and which are angles that may wrap."""

    stepwise: NDArray[np.bool_]
    angles: NDArray[np.bool_]


class _Follower:
    """A stream that is interpolated at another's times."""

    def __init__(self, parts: Iterator[Samples], blending: Blending) -> None:
        self._runs, (self._stepwise, self._angles) = _split_at_resets(parts), blending
        self._next = next(self._runs, None)
        self._resets, self._step = 0, 0.0
        self._time, self._values = np.empty(0), np.empty((0, len(self._stepwise)))

    def at(self, resets: int, time: Floats) -> Floats:
        if resets != self._resets:
            self._resets, self._time, self._values = resets, self._time[:0], self._values[:0]
        while self._next and self._next[0] <= resets:
            if len(self._time) > 1 and self._time[-1] >= time.max():
                break
            if self._next[0] == resets:
                self._extend(self._next[1], keep_from=time.min() - RESET_S)
            self._next = next(self._runs, None)
        return self._interpolate(time)

    def _extend(self, run: Samples, keep_from: float) -> None:
        time, values = np.concatenate([self._time, run.time]), np.concatenate([self._values, run.values])
        self._step = self._step or usual_step(time)
        keep = np.diff(np.maximum.accumulate(time), prepend=-np.inf) > 0
        time, values = time[keep], values[keep]
        first = max(int(np.searchsorted(time, keep_from)) - 1, 0)
        self._time, self._values = time[first:], values[first:]

    def _interpolate(self, time: Floats) -> Floats:
        if not len(self._time):
            return np.full((len(time), len(self._stepwise)), np.nan)
        after = np.searchsorted(self._time, time).clip(max=len(self._time) - 1)
        before = np.where(self._time[after] <= time, after, after - 1).clip(min=0)
        span = self._time[after] - self._time[before]
        share = np.divide(time - self._time[before], span, out=np.zeros(len(time)), where=span > 0)[:, None]
        earlier, later = self._values[before], self._values[after]
        nearest = np.where(share > 0.5, later, earlier)
        change = later - earlier
        change[:, self._angles] = without_wraps(change[:, self._angles])
        values: Floats = np.where(self._stepwise | (share == 0), nearest, earlier + share * change)
        beyond_the_ends = (span == 0) & (np.abs(time - self._time[before]) > 1.001 * self._step)
        values[beyond_the_ends | (span > hole_threshold(self._step))] = np.nan
        return values


def on_one_clock(
    parts: Iterator[Samples], leader: str, followers: Mapping[str, Blending]
) -> Iterator[Samples]:
    """The leader's rows, with each follower's columns after its own.

    Followers are interpolated linearly, never across a hole or a reset, and hold their first and last
    value for one step.
    """
    with ExitStack() as held:
        queues = {stream: _Queue(held) for stream in (leader, *followers)}

        def only(stream: str) -> Iterator[Samples]:
            while True:
                if queues[stream].offsets:
                    yield queues[stream].take()
                elif (part := next(parts, None)) is None:
                    return
                else:
                    queues[part.stream].put(part)

        following = [_Follower(only(stream), blending) for stream, blending in followers.items()]
        for resets, run in _split_at_resets(only(leader)):
            with np.errstate(invalid="ignore", over="ignore"):
                values = np.hstack([run.values, *(follower.at(resets, run.time) for follower in following)])
            yield run._replace(values=values)
