"""The folder of a recording, read as a log."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import pyarrow as pa

from flexgait.logs.base.arrow import transposed
from flexgait.logs.base.findings import Findings
from flexgait.logs.base.limits import check_columns
from flexgait.logs.recording.reader import Recording
from flexgait.logs.recording.stream import CUT_OFF
from flexgait.logs.sources.base import Piece, Source, numbered


class RecordedSource(Source):
    format = "Flexgait recording"
    is_si = keeps_names = True

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._recording = Recording(folder)
        self.names, self.labels = self._recording.names, self._recording.labels
        check_columns(len(self.names))
        if not self._recording.finished:
            self.notes.append("The recording has not been closed, so it may end before its session did.")

    def read(self, names: Sequence[str], findings: Findings, vital: Collection[str] = ()) -> Iterator[Piece]:
        rows, done = self._recording.rows, 0
        for chunk in self._recording.chunks(names):
            self.progress = min((done + len(chunk)) / max(rows, 1), 1.0)
            yield numbered(pa.table(list(transposed(chunk.values)), names=list(names)), done)
            done += len(chunk)
        for sentence in self._recording.damage:
            findings.add("truncated" if sentence.startswith(CUT_OFF) else "damaged", sentence.rstrip("."))
