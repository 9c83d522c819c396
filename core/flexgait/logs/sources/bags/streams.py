"""Sorting a bag's fields into streams: the columns that are always sampled together."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from flexgait.logs.base.limits import check_columns
from flexgait.logs.sources.bags.decoding import Fields

_MOST_FRAMES = 64  # a topic with more puts something else in its frame_id, such as a counter


@dataclass(frozen=True)
class Stream:
    """Columns that come in the same messages.

    Attributes:
        name: its origin, with a number if that has several streams.
        origin: its topic, or `TOPIC[FRAME]` for one of the sensors that share a topic.
        columns: each is `ORIGIN:FIELD`.
    """

    name: str
    topic: str
    origin: str
    columns: tuple[str, ...]


class TopicSurvey:
    """What the messages of one topic have held so far."""

    def __init__(self, topic: str) -> None:
        self._topic = topic
        self._frames: Counter[str] = Counter()
        self._fields: dict[str, set[str]] = defaultdict(set)
        self._shapes: dict[tuple[str, tuple[str, ...]], None] = {}

    def learn(self, fields: Fields) -> bool:
        """Returns whether this message brings a new sensor or field."""
        if self._heeds_frames:
            self._frames[fields.frame] += 1
        frame = fields.frame if self._heeds_frames else ""
        if (frame, fields.names) in self._shapes:
            return False
        self._shapes[frame, fields.names] = None
        is_new = not self._fields[frame].issuperset(fields.names)
        self._fields[frame].update(fields.names)
        check_columns(len(self._fields[frame]))
        return is_new

    @property
    def _heeds_frames(self) -> bool:
        return len(self._frames) <= _MOST_FRAMES

    def origins(self) -> dict[str, str] | None:
        """The origin of each frame that came more than once. None if frames tell nothing here."""
        frames = [frame for frame, count in self._frames.items() if count > 1]
        if not frames or not self._heeds_frames:
            return None
        return {frame: f"{self._topic}[{frame}]" if len(frames) > 1 else self._topic for frame in frames}

    def streams(self) -> list[Stream]:
        origins = self.origins()
        shapes_of: dict[tuple[str, str], list[int]] = defaultdict(list)
        for number, (frame, names) in enumerate(self._shapes):
            if origin := self._topic if origins is None else origins.get(frame):
                for name in dict.fromkeys(names):
                    shapes_of[origin, name].append(number)
        together: dict[tuple[str, tuple[int, ...]], list[str]] = defaultdict(list)
        for (origin, name), shapes in shapes_of.items():
            together[origin, tuple(shapes)].append(f"{origin}:{name}")
        streams, count = [], Counter[str]()
        for (origin, _), columns in together.items():
            count[origin] += 1
            name = f"{origin} #{count[origin]}" if count[origin] > 1 else origin
            streams.append(Stream(name, self._topic, origin, tuple(columns)))
        return streams
