"""A bag's topics as streams of rows. A column is named `TOPIC:FIELD`."""

import json
import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import islice

import numpy as np
import pyarrow as pa

from flexgait.errors import LogError
from flexgait.logs.base import mcap_samples
from flexgait.logs.base.arrow import transposed
from flexgait.logs.base.findings import Findings
from flexgait.logs.base.limits import Allowance, check_columns, chunk_rows, most_unpacked, most_values
from flexgait.logs.base.wording import listed
from flexgait.logs.sources.bags.container import ZSTD_MAGIC, Container, Message, Topic, inflate
from flexgait.logs.sources.bags.decoding import ROS_TYPES, Decoded, decoder_for
from flexgait.logs.sources.base import Piece, Source, numbered

# Every piece of a bag has these two columns, in ns.
HEADER, RECEIVED = "header", "received"

_SURVEYED_PER_TOPIC = 500
_SURVEYED_MESSAGES = 20_000
_PIECE_ROWS = 2048
_LATEST_NS = 2**62

_Numbered = tuple[Message, Decoded, int]  # with its number in its topic


class _Rows:
    """The rows of one stream that wait to become a piece."""

    def __init__(self, stream: str, names: Sequence[str]) -> None:
        self.stream, self.names = stream, tuple(names)
        self.values: list[list[float]] = []
        self._clocks: list[tuple[int, int, int]] = []

    def add(self, values: list[float], stamp_ns: int, received_ns: int, number: int) -> None:
        self.values.append(values)
        self._clocks.append((stamp_ns if abs(stamp_ns) < _LATEST_NS else 0, received_ns % _LATEST_NS, number))

    def take(self) -> Piece:
        stamps, received, numbers = np.array(self._clocks, np.int64).reshape(-1, 3).T.copy()
        values = np.array(self.values, np.float64).reshape(len(stamps), len(self.names))
        self.values, self._clocks = [], []
        columns = pa.table([stamps, received, *transposed(values)], names=[HEADER, RECEIVED, *self.names])
        return Piece(self.stream, columns, numbers)


class BagSource(Source):
    """A topic is one stream, or several if its messages take turns to carry different joints."""

    def __init__(self, containers: Sequence[Container]) -> None:
        super().__init__()
        self._containers, self.format = containers, containers[0].format
        self._decoder_for = cache(decoder_for)
        self._streams: dict[str, str] = {}
        self._topics: dict[str, Topic] = {}
        self._survey()
        self.names = tuple(self._streams)
        self.is_si = all(topic.type in ROS_TYPES for topic in self._topics.values())

    def stream_of(self, name: str) -> str:
        return self._streams[name]

    def where(self, stream: str, place: int) -> str:
        return f"{self._topics[stream].name} message {place}"

    def _messages(self, findings: Findings) -> Iterator[Message]:
        for number, container in enumerate(self._containers):
            for message in container.messages(findings):
                self.progress = (number + container.progress) / len(self._containers)
                yield message

    def _allowance(self) -> Allowance:
        return Allowance(most_unpacked(sum(each.size for each in self._containers)), "bytes of samples")

    def _decode(self, message: Message, allowance: Allowance) -> Decoded | None:
        if not (decode := self._decoder_for(message.topic)):
            return None
        allowance.spend(len(content := message.content))
        is_compressed = message.topic.encoding == "cdr" and content.startswith(ZSTD_MAGIC)
        try:
            return decode(inflate(content, "zstd", allowance) if is_compressed else content)
        except LogError:
            raise
        except Exception:  # the decoders raise many kinds of error on bad bytes
            return None

    def _survey(self) -> None:
        """Learn the columns from each topic's first messages."""
        listings = [container.topics() for container in self._containers]
        topics = {topic for listing in listings for topic in listing or ()}
        unseen = {topic.name for topic in topics if self._decoder_for(topic)}
        seen: Counter[str] = Counter()
        self._surveyed: list[_Numbered] = []
        findings, is_listed, allowance = Findings(), None not in listings, self._allowance()
        for count, message in enumerate(self._messages(findings)):
            topics.add(message.topic)
            name = message.topic.name
            seen[name] += 1
            if seen[name] <= _SURVEYED_PER_TOPIC and (decoded := self._decode(message, allowance)):
                self._surveyed.append((message._replace(content=b""), decoded, seen[name]))
                self._learn(message.topic, decoded.names)
            unseen.discard(name)
            if is_listed and not unseen and count >= _SURVEYED_MESSAGES:
                break
        others = {f"{t.name} ({t.type or t.encoding})" for t in topics if not self._decoder_for(t)}
        unread = listed(sorted(others))
        if not self._streams:
            kinds = ", ".join(name.rpartition("/")[2] for name in ROS_TYPES)
            reasons = [f"Its topics: {unread}."] * bool(unread) + [str(each) for each in findings.all()]
            raise LogError(" ".join([f"It holds no whole {kinds} or JSON message.", *reasons]))
        if unread:
            self.notes.append(f"Topics of other types are not read: {unread}.")

    def _learn(self, topic: Topic, fields: Sequence[str]) -> None:
        if new := [name for field in fields if (name := f"{topic.name}:{field}") not in self._streams]:
            stream = f"{topic.name} #{len(self._topics)}" if topic.name in self._topics else topic.name
            self._topics[stream] = topic
            self._streams.update(dict.fromkeys(new, stream))
            check_columns(len(self._streams))

    def _pieces(self, names: Sequence[str], messages: Iterable[_Numbered]) -> Iterator[Piece]:
        streams = dict.fromkeys(self._streams[name] for name in names)
        waiting = [_Rows(each, [name for name in names if self._streams[name] == each]) for each in streams]

        @cache
        def routes(topic: str, fields: tuple[str, ...]) -> list[tuple[_Rows, list[int]]]:
            """The streams that such a message feeds, and where their columns lie in it; -1 if absent."""
            at = {f"{topic}:{field}": position for position, field in enumerate(fields)}
            return [(rows, [at.get(n, -1) for n in rows.names]) for rows in waiting if at.keys() & rows.names]

        for message, decoded, number in messages:
            values = [*decoded.values, math.nan]
            for rows, positions in routes(message.topic.name, decoded.names):
                rows.add([values[at] for at in positions], decoded.stamp_ns, message.received_ns, number)
                if len(rows.values) == _PIECE_ROWS:
                    yield rows.take()
        yield from (rows.take() for rows in waiting if rows.values)

    @cached_property
    def preview(self) -> dict[str, pa.Table]:
        return {piece.stream: piece.columns for piece in self._pieces(self.names, self._surveyed)}

    def read(self, names: Sequence[str], findings: Findings, vital: Collection[str] = ()) -> Iterator[Piece]:
        numbers = {self._topics[self._streams[name]].name: 0 for name in names}
        allowance = self._allowance()

        def decoded_messages() -> Iterator[_Numbered]:
            for message in self._messages(findings):
                if (topic := message.topic.name) in numbers:
                    numbers[topic] += 1
                    if decoded := self._decode(message, allowance):
                        yield message, decoded, numbers[topic]
                    else:
                        findings.add("skipped", f"{topic} message {numbers[topic]}", "it cannot be decoded")

        return self._pieces(names, decoded_messages())


class ExportedSource(Source):
    """An MCAP file that `TableWriter` wrote: a table, one message a row."""

    format = "MCAP (Flexgait export)"
    place_word = "message"
    is_si = keeps_names = True

    def __init__(self, container: Container, topic: Topic) -> None:
        super().__init__()
        self._container, self._topic = container, topic
        described = json.loads(topic.metadata[mcap_samples.COLUMNS_KEY])
        if described["format_version"] > mcap_samples.FORMAT_VERSION:
            raise LogError("A newer Flexgait wrote this file. Upgrade Flexgait to open it.")
        self.names = tuple(map(str, described["names"]))
        self.labels = {name: tuple(map(str, words)) for name, words in described["labels"].items()}
        check_columns(len(self.names))

    def read(self, names: Sequence[str], findings: Findings, vital: Collection[str] = ()) -> Iterator[Piece]:
        row, done = mcap_samples.message_type(len(self.names)), 0
        contents = (
            message.content
            for message in self._container.messages(findings)
            if message.topic == self._topic and len(message.content) == row.itemsize
        )
        positions = [self.names.index(name) for name in names]
        allowance = Allowance(most_values(self._container.size), "values")
        while batch := b"".join(islice(contents, chunk_rows(len(self.names)))):
            allowance.spend(len(batch) // row.itemsize * len(self.names))
            values = np.frombuffer(batch, row)["values"][:, positions]
            self.progress = self._container.progress
            yield numbered(pa.table(list(transposed(values)), names=list(names)), done)
            done += len(values)
