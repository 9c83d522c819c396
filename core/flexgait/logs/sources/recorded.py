"""The folder of a recording, read as a log."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import pyarrow as pa

from flexgait.logs.arrow import transposed
from flexgait.logs.findings import Findings
from flexgait.logs.recording.reader import Recording
from flexgait.logs.sources.base import Piece, Source, numbered


class RecordedSource(Source):
    format = "Flexgait recording"
    is_si = keeps_names = True

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._recording = Recording(folder)
        self.names, self.labels = self._recording.names, self._recording.labels

    def read(self, names: Sequence[str], findings: Findings, vital: Collection[str] = ()) -> Iterator[Piece]:
        rows, done = self._recording.rows, 0
        for chunk in self._recording.chunks(names):
            self.progress = min((done + len(chunk)) / max(rows, 1), 1.0)
            yield numbered(pa.table(list(transposed(chunk.values)), names=list(names)), done)
            done += len(chunk)
        for sentence in self._recording.damage:
            findings.add("damaged", sentence.rstrip("."))
