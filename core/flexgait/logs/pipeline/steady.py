"""A log's tables on the clock that an estimator needs, beside the file's own."""

from collections.abc import Iterator

import numpy as np

from flexgait.logs.base.arrow import joined
from flexgait.logs.base.findings import Findings
from flexgait.logs.base.timing import ClockCheck
from flexgait.logs.pipeline.one_clock import Samples
from flexgait.logs.pipeline.steps_back import StepsBack
from flexgait.table import Table

FILE_TIME = "time in the file"


def steadied(chunks: Iterator[Table], findings: Findings, reset_s: float) -> Iterator[Table]:
    """With a `time` that never goes back, and FILE_TIME as the last column."""
    names: tuple[str, ...] = ()
    labels: dict[str, tuple[str, ...]] = {}

    def parts() -> Iterator[Samples]:
        nonlocal names
        rows = 0
        for chunk in chunks:
            names, time = chunk.names, chunk["time"]
            labels.update(chunk.labels)
            values = joined(chunk.values, time[:, None], by_columns=True)
            yield Samples("", time, values, rows + 1 + np.arange(len(time)))
            rows += len(time)

    clock = ClockCheck(Findings(), reset_s, steady=True)
    mending = StepsBack(findings, lambda samples, row: f"sample {samples.places[row]}")
    for part in mending.mended(parts()):
        part.values[:, 0] = clock.follow(part.time, str)
        yield Table((*names, FILE_TIME), part.values, dict(labels))
