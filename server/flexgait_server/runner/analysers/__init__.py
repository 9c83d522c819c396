"""What looks at every sample of a session.

Each module here defines `create(run) -> Analyser | None`, which is called before the first batch. Analysers
run between batches, in the order of their modules' names, and report through `run.emit` and `run.summary`.
"""

from typing import Protocol

from flexgait.table import Table


class Analyser(Protocol):
    def add(self, batch: Table) -> None:
        """Take the next rows, with the log's and the result's columns."""

    def finish(self) -> None:
        """There are no more."""
