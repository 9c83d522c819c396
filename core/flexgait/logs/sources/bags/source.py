"""A bag's topics as streams of rows. A column is named `TOPIC:FIELD`, or `TOPIC[FRAME]:FIELD`."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache, cached_property, lru_cache

import numpy as np
import pyarrow as pa

from flexgait.errors import LogError
from flexgait.logs.base.arrow import transposed
from flexgait.logs.base.findings import Findings
from flexgait.logs.base.limits import Allowance, check_columns, most_unpacked
from flexgait.logs.base.wording import listed
from flexgait.logs.sources.bags.container import ZSTD_MAGIC, Container, Message, Topic, inflate
from flexgait.logs.sources.bags.decoding import ROS_TYPES, Decoded, decoder_for
from flexgait.logs.sources.bags.streams import Stream, TopicSurvey
from flexgait.logs.sources.base import Piece, Source

# Every piece of a bag has these two columns, in ns.
HEADER, RECEIVED = "header", "received"

_PREVIEWED_MESSAGES = 500  # of a topic, from each message on that brings something new
_ALL_DECODED_MESSAGES, _SURVEYED_MESSAGES = 10_000, 200_000
_DECODED_SHARE = 53  # between those two, of a topic. A prime, so that publishers that take turns all show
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
    """A topic is one stream, or several if its messages take turns to carry different sensors or joints.

    Attributes:
        streams: by their names.
    """

    def __init__(self, containers: Sequence[Container]) -> None:
        super().__init__()
        self._containers, self.format = containers, containers[0].format
        self._decoder_for = cache(decoder_for)
        self._surveys: dict[str, TopicSurvey] = {}
        self._previewed: list[_Numbered] = []
        self._unpaired: dict[str, None] = {}
        findings = Findings()
        topics = self._survey(findings)
        self.streams = {each.name: each for survey in self._surveys.values() for each in survey.streams()}
        self._stream_of: dict[str, Stream] = {n: each for each in self.streams.values() for n in each.columns}
        self.names = tuple(self._stream_of)
        check_columns(len(self.names))
        self._origins = {topic: survey.origins() for topic, survey in self._surveys.items()}
        self.is_si = all(topic.type in ROS_TYPES for topic in topics if topic.name in self._surveys)
        self._explain(topics, findings)

    def stream_of(self, name: str) -> str:
        return self._stream_of[name].name

    def origin_of(self, name: str) -> str:
        return self._stream_of[name].origin

    def where(self, stream: str, place: int) -> str:
        return f"{self.streams[stream].topic} message {place}"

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

    def _survey(self, findings: Findings) -> set[Topic]:
        """Learn the columns from the bag's start, and from each topic's. Returns the topics."""
        listings = [container.topics() for container in self._containers]
        topics = {topic for listing in listings for topic in listing or ()}
        unseen = {topic.name for topic in topics if self._decoder_for(topic)}
        seen: Counter[str] = Counter()
        previewed_up_to: dict[str, int] = {}
        is_listed, allowance = None not in listings, self._allowance()
        for count, message in enumerate(self._messages(findings)):
            topics.add(message.topic)
            name = message.topic.name
            seen[name] = number = seen[name] + 1
            is_previewed = number <= previewed_up_to.get(name, _PREVIEWED_MESSAGES)
            is_sampled = count < _SURVEYED_MESSAGES and not number % _DECODED_SHARE
            is_decoded = is_previewed or is_sampled or count < _ALL_DECODED_MESSAGES
            if is_decoded and (decoded := self._decode(message, allowance)):
                if name not in self._surveys:
                    self._surveys[name] = TopicSurvey(name)
                if self._surveys[name].learn(decoded.fields):
                    previewed_up_to[name], is_previewed = number + _PREVIEWED_MESSAGES - 1, True
                if is_previewed:
                    self._previewed.append((message._replace(content=b""), decoded, number))
                self._unpaired |= dict.fromkeys(f"{name}:{field}" for field in decoded.fields.unpaired)
            unseen.discard(name)
            if is_listed and not unseen and count >= _SURVEYED_MESSAGES:
                break
        return topics

    def _explain(self, topics: set[Topic], findings: Findings) -> None:
        """Note what is not read. Raises LogError if that is everything."""
        if self._unpaired:
            self.notes.append(
                "A list of values is left out where it is not as long as its message's list of joints: "
                f"{listed([*self._unpaired])}."
            )
        others = {f"{t.name} ({t.type or t.encoding})" for t in topics if not self._decoder_for(t)}
        unread = listed(sorted(others))
        if not self.names:
            kinds = ", ".join(name.rpartition("/")[2] for name in ROS_TYPES)
            reasons = [f"Its topics: {unread}."] * bool(unread) + [str(each) for each in findings.all()]
            raise LogError(" ".join([f"It holds no whole {kinds} or JSON message.", *reasons, *self.notes]))
        if shared := [topic for topic, origins in self._origins.items() if len(origins or ()) > 1]:
            self.notes.append(f"The sensors that share a topic are told apart by frame_id: {listed(shared)}.")
        if unread:
            self.notes.append(f"Topics of other types are not read: {unread}.")

    def _pieces(
        self, names: Sequence[str], messages: Iterable[_Numbered], findings: Findings
    ) -> Iterator[Piece]:
        wanted: dict[str, list[str]] = defaultdict(list)
        for name in names:
            wanted[self.stream_of(name)].append(name)
        waiting = [_Rows(stream, columns) for stream, columns in wanted.items()]

        @lru_cache(maxsize=1024)
        def routes(origin: str, fields: tuple[str, ...]) -> tuple[list[tuple[_Rows, list[int]]], list[str]]:
            """The streams that such a message feeds, with their columns' places in it; its unknown fields."""
            at = {f"{origin}:{field}": position for position, field in enumerate(fields)}
            fed = [(rows, [at.get(n, -1) for n in rows.names]) for rows in waiting if at.keys() & rows.names]
            return fed, [name for name in at if name not in self._stream_of]

        for message, (stamp_ns, fields), number in messages:
            topic = message.topic.name
            origins = self._origins[topic]
            origin = topic if origins is None else origins.get(fields.frame, f"{topic}[{fields.frame}]")
            fed, unknown = routes(origin, fields.names)
            if unknown:
                detail = f"{listed(unknown, 1)}, which the start of the bag has too seldom or not at all"
                findings.add("skipped", f"{topic} message {number}", detail)
            values = [*fields.values, math.nan]
            for rows, positions in fed:
                rows.add([values[at] for at in positions], stamp_ns, message.received_ns, number)
                if len(rows.values) == _PIECE_ROWS:
                    yield rows.take()
        yield from (rows.take() for rows in waiting if rows.values)

    @cached_property
    def preview(self) -> dict[str, pa.Table]:
        pieces = list(self._pieces(self.names, self._previewed, Findings()))
        return {piece.stream: piece.columns for piece in reversed(pieces)}

    def read(self, names: Sequence[str], findings: Findings, vital: Collection[str] = ()) -> Iterator[Piece]:
        numbers = {self._stream_of[name].topic: 0 for name in names}
        allowance = self._allowance()

        def decoded_messages() -> Iterator[_Numbered]:
            for message in self._messages(findings):
                if (topic := message.topic.name) in numbers:
                    numbers[topic] += 1
                    if decoded := self._decode(message, allowance):
                        yield message, decoded, numbers[topic]
                    else:
                        findings.add("skipped", f"{topic} message {numbers[topic]}", "it cannot be decoded")

        return self._pieces(names, decoded_messages(), findings)
