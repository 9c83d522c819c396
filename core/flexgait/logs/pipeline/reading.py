"""One pass over a file, following a plan: converted, on one clock, with its faults noted."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from flexgait.logs.base.arrow import joined
from flexgait.logs.base.findings import Findings, Place
from flexgait.logs.base.timing import ClockCheck, usual_step
from flexgait.logs.base.units import kind_of
from flexgait.logs.base.wording import listed
from flexgait.logs.mapping.plan import Plan
from flexgait.logs.pipeline.conversion import numbered_words, si_values
from flexgait.logs.pipeline.one_clock import Blending, Samples, on_one_clock
from flexgait.logs.pipeline.seconds import Seconds
from flexgait.logs.pipeline.steps_back import StepsBack
from flexgait.logs.pipeline.wild_times import WildTimes
from flexgait.logs.sources.bags.source import HEADER
from flexgait.logs.sources.base import TABLE, Piece, Source, as_floats, is_text
from flexgait.table import Floats, Table

_MEASURED = ("q", "gyro", "accel", "force")
_YOUNG_CLOCK_NS = 10**9


class Reading:
    """Reads channels in groups that are sampled together: a bag's topics, or a table's slow sensors.

    Attributes:
        leader: the group whose rows the tables have.
    """

    def __init__(self, source: Source, plan: Plan, steady_clock: bool) -> None:
        self._source, self._channels, self._rule = source, plan.channels, plan.mapping.time
        self._steady = steady_clock
        worded = {name: c for name, c in plan.channels.items() if is_text(source.first_values(c.source))}
        self._words = {
            name: list(source.labels.get(channel.source, ()))
            for name, channel in plan.channels.items()
            if name in worded or channel.source in source.labels
        }
        for name, channel in worded.items():
            numbered_words(name, source.first_values(channel.source), self._words[name])
        self._group_of = self._group()
        self.leader = self._rule.topic or self._table_leader()
        self._stream = self._rule.topic or TABLE
        if self.leader != TABLE and self._stream == TABLE:  # the other columns are taken at the leader's rows
            self._group_of = {name: group or self.leader for name, group in self._group_of.items()}
        self.followers = [group for group in dict.fromkeys(self._group_of.values()) if group != self.leader]
        self.zero_is = self._seconds().zero_is

    @property
    def labels(self) -> dict[str, tuple[str, ...]]:
        return {name: tuple(words) for name, words in self._words.items()}

    def _sampled(self, name: str) -> NDArray[np.bool_]:
        return np.isfinite(as_floats(self._source.first_values(self._channels[name].source)))

    def _group(self) -> dict[str, str]:
        """A table's slow columns share a group, named after the first, if they fill the same rows."""
        beats: dict[bytes, str] = {}
        groups = {name: self._source.stream_of(channel.source) for name, channel in self._channels.items()}
        for name, channel in self._channels.items():
            if channel.interpolate and groups[name] == TABLE:
                groups[name] = beats.setdefault(self._sampled(name).tobytes(), name)
        return groups

    def _table_leader(self) -> str:
        gyros = [name for name in self._channels if kind_of(name) == "gyro"]
        if not gyros or TABLE in (self._group_of[name] for name in gyros):
            return TABLE
        return self._group_of[max(gyros, key=lambda name: self._sampled(name).sum())]

    def _seconds(self) -> Seconds:
        return Seconds(self._rule, self._source.preview[self._stream])

    def _usual_step(self, group: str) -> float:
        stream = group if group in self._source.preview else TABLE
        first = self._source.preview[stream]
        time = self._seconds().of(Piece(stream, first, np.arange(first.num_rows)))
        return usual_step(time if stream == group else time[self._sampled(group)])

    def _where(self, samples: Samples, row: int) -> str:
        stream = samples.stream if samples.stream in self._source.preview else TABLE
        return self._source.where(stream, int(samples.places[row]))

    def tables(
        self, names: Sequence[str], findings: Findings, passed: Callable[[], None], by_columns: bool
    ) -> Iterator[Table]:
        """`time` and these columns. `passed` is called whenever the file has been read further."""
        groups: dict[str, list[str]] = defaultdict(list, {self.leader: []})
        for name in names:
            groups[self._group_of[name]].append(name)
        if self.leader != TABLE:  # its rows are known only by reading one of its columns
            marker = next(name for name, group in self._group_of.items() if group == self.leader)
            marker = self.leader if self._stream == TABLE else marker
            groups[self.leader] += [] if marker in groups[self.leader] else [marker]
        checks = {group: ClockCheck(findings, self._usual_step(group), self._steady) for group in groups}
        parts = self._sound_samples(self._samples(groups, findings, passed), checks, findings)
        if followers := [group for group in groups if group != self.leader]:
            parts = on_one_clock(
                parts, self.leader, {each: self._blending(groups[each]) for each in followers}
            )
        parts = StepsBack(findings, self._where).mended(parts) if self._steady else parts
        read = ("time", *(name for each in groups.values() for name in each))
        for part in parts:
            time = checks[self.leader].follow(part.time, partial(self._where, part))
            labels = {name: tuple(self._words[name]) for name in names if name in self._words}
            table = Table(read, joined(time[:, None], part.values, by_columns=by_columns), labels)
            table = table if read[1:] == tuple(names) else table.select(["time", *names])
            self._note_bad_values(table, part, findings)
            table = table.rows(np.isfinite(time)) if self._steady and np.isnan(time).any() else table
            if len(table):
                yield table

    def _blending(self, names: list[str]) -> Blending:
        """Words cannot be blended, nor quaternions, which may change sign from one sample to the next."""
        stepwise = [name in self._words or (kind_of(name) == "mocap" and name[-2] == "q") for name in names]
        return Blending(np.array(stepwise), np.array([kind_of(name) in ("q", "qref") for name in names]))

    def _sound_samples(
        self, parts: Iterator[Samples], checks: dict[str, ClockCheck], findings: Findings
    ) -> Iterator[Samples]:
        """Without wild times. The followers' clocks are checked here, and the leader's in `tables`."""
        sieves = {group: WildTimes(findings, self._usual_step(group), self._where) for group in checks}
        sifted = (samples for part in parts for samples in sieves[part.stream].sift(part))
        for samples in chain(sifted, (samples for sieve in sieves.values() for samples in sieve.finish())):
            if samples.stream != self.leader:
                checks[samples.stream].follow(samples.time, partial(self._where, samples))
            yield samples

    def _samples(
        self, groups: dict[str, list[str]], findings: Findings, passed: Callable[[], None]
    ) -> Iterator[Samples]:
        channels = {group: {name: self._channels[name] for name in each} for group, each in groups.items()}
        sources = {name: channel.source for each in channels.values() for name, channel in each.items()}
        seconds = self._seconds()
        timing = seconds.columns if self._rule.column else []
        vital = {column for name, column in sources.items() if kind_of(name)} | {*timing}
        wanted = list(dict.fromkeys([*timing, *sources.values()])) or list(self._source.names[:1])
        for piece in self._source.read(wanted, findings, vital):
            passed()
            piece = self._stamped(piece, findings) if self._rule.stamps == HEADER else piece
            time = seconds.of(piece)
            for group in groups if piece.stream == TABLE else [piece.stream]:
                samples = Samples(group, time, si_values(piece, channels[group], self._words), piece.places)
                if group != piece.stream:
                    slow = [channel.interpolate for channel in channels[group].values()]
                    samples = samples.rows(np.flatnonzero(~np.isnan(samples.values[:, slow]).all(axis=1)))
                yield samples

    def _stamped(self, piece: Piece, findings: Findings) -> Piece:
        """Without the messages whose stamp was not set, however many. Only a young clock can read zero."""
        is_set = as_floats(piece.columns[HEADER]) != 0
        first = as_floats(self._source.preview[piece.stream][HEADER])
        if is_set.all() or not first.any() or first[first != 0].min() < _YOUNG_CLOCK_NS:
            return piece
        places = (Place(self._source.where(piece.stream, int(place))) for place in piece.places[~is_set])
        findings.add_many("wild_time", int((~is_set).sum()), places)
        return Piece(piece.stream, piece.columns.filter(is_set), piece.places[is_set])

    def _note_bad_values(self, table: Table, part: Samples, findings: Findings) -> None:
        finite = np.isfinite(table.values)
        if finite.all():
            return
        bad = ~finite & np.array([kind_of(name) in _MEASURED for name in table.names])
        rows = np.flatnonzero(bad.any(axis=1))
        time: Floats = table["time"]
        places = (
            Place(
                self._where(part, int(row)),
                float(time[row]) if math.isfinite(time[row]) else None,
                listed([table.names[column] for column in np.flatnonzero(bad[row])], 3),
            )
            for row in rows
        )
        findings.add_many("bad_value", len(rows), places)
