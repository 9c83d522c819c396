"""The MCAP files that Flexgait itself writes."""

import json
from collections.abc import Collection, Iterator, Sequence
from itertools import islice

import numpy as np
import pyarrow as pa

from flexgait.errors import LogError
from flexgait.logs.base import mcap_samples
from flexgait.logs.base.arrow import transposed
from flexgait.logs.base.findings import Findings
from flexgait.logs.base.limits import Allowance, check_columns, chunk_rows, most_values
from flexgait.logs.sources.bags.container import Container, Topic
from flexgait.logs.sources.base import Piece, Source, numbered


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
