"""The samples that a server has not yet stored."""

from collections import deque

import numpy as np

from flexgait.table import Floats


class Backlog:
    """One thread may `add` while another does the rest. Neither takes a lock: each counter has one writer.

    Attributes:
        count: how many rows were ever added.
        stored: how many of them have been released.
    """

    def __init__(self) -> None:
        self.count = self.stored = 0
        self._fresh: deque[Floats] = deque()
        self._blocks: deque[tuple[int, Floats]] = deque()
        self._blocked = 0

    def add(self, rows: Floats) -> None:
        self._fresh.append(rows)
        self.count += len(rows)

    def _gather(self, most: int) -> None:
        """Join single rows into one block, few enough that the other thread is not held up."""
        taken, rows = [], 0
        while self._fresh and rows < most:
            taken.append(self._fresh.popleft())
            rows += len(taken[-1])
        if taken:
            self._blocks.append((self._blocked, np.concatenate(taken) if len(taken) > 1 else taken[0]))
            self._blocked += rows

    def read(self, first: int, most: int) -> Floats | None:
        """Up to `most` rows from the one numbered `first`; None if there are none yet."""
        if first >= self._blocked:
            self._gather(most)
        if not self.stored <= first < self._blocked:
            return None
        start, block = next(each for each in reversed(self._blocks) if each[0] <= first)
        return block[first - start : first - start + most]

    def release(self, stored: int) -> None:
        """Forget the rows numbered below `stored`."""
        self.stored = max(self.stored, stored)
        while self._blocks and self._blocks[0][0] + len(self._blocks[0][1]) <= self.stored:
            self._blocks.popleft()
