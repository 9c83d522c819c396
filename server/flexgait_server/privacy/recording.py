"""A recording, as one user may read it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from flexgait.errors import MissingColumns
from flexgait.logs import Envelope, Recording
from flexgait.table import Table
from flexgait_server.privacy.screen import Screen


class ScreenedRecording:
    """Reads as `Recording` does. A channel that the screen withholds is one that it does not have.

    Attributes:
        whole: for its times, and for our own use of its metadata.
    """

    def __init__(self, recording: Recording, screen: Screen) -> None:
        self.whole, self._screen = recording, screen
        self._stored = screen.channels(recording.names, recording.labels)
        self.names, self.labels = tuple(self._stored), screen.labels(recording.labels)

    @property
    def damage(self) -> tuple[str, ...]:
        return self._screen.damage(self.whole.damage)

    def as_stored(self, names: Sequence[str]) -> list[str]:
        if missing := [name for name in names if name not in self._stored]:
            raise MissingColumns(missing)
        return [self._stored[name] for name in names]

    def _as_shown(self, names: Sequence[str], table: Table) -> Table:
        labels = {name: words for name, words in self.labels.items() if name in names}
        return Table(tuple(names), table.values, labels)

    def chunks(
        self, names: Sequence[str], start: float | None = None, end: float | None = None
    ) -> Iterator[Table]:
        stored = self.whole.chunks(self.as_stored(names), start, end)
        return (self._as_shown(names, chunk) for chunk in stored)

    def read(self, names: Sequence[str], start: float | None = None, end: float | None = None) -> Table:
        return self._as_shown(names, self.whole.read(self.as_stored(names), start, end))

    def envelope(self, names: Sequence[str], start: float, end: float, buckets: int = 1000) -> Envelope:
        return replace(self.whole.envelope(self.as_stored(names), start, end, buckets), names=tuple(names))
