"""What looks at every sample of a session.

`runner.loop` makes the analysers before the first batch, and runs them between batches. They report through
`run.emit` and `run.summary`.
"""

from typing import Protocol

from flexgait.table import Table


class Analyser(Protocol):
    def add(self, batch: Table) -> None:
        """Take the next rows, with the log's and the result's columns."""

    def finish(self) -> None:
        """There are no more."""


class Gathered:
    """Gives an analyser `span_s` of rows at a time.

    NumPy takes about as long for 50 rows as for 500, so an analyser that is given every batch can cost more
    than the simulator. Wrap any whose findings can wait.
    """

    def __init__(self, analyser: Analyser, span_s: float) -> None:
        self._analyser, self._span_s = analyser, span_s
        self._waiting: list[Table] = []

    def add(self, batch: Table) -> None:
        self._waiting.append(batch)
        if not 0 <= batch["time"][-1] - self._waiting[0]["time"][0] < self._span_s:
            self._pass_on()

    def finish(self) -> None:
        self._pass_on()
        self._analyser.finish()

    def _pass_on(self) -> None:
        waiting, self._waiting = self._waiting, []
        if waiting:
            self._analyser.add(Table.concatenate(waiting) if len(waiting) > 1 else waiting[0])
