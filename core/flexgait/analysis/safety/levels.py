"""How bad something is, told so that a report which flickers cannot flood anyone."""

import math
from collections.abc import Iterator

from flexgait.table import Floats

_LEAST_S = 1.0


class Level:
    """A rise is followed at once, and a drop no sooner than 1 s after the last change. NaN says nothing."""

    def __init__(self) -> None:
        self.value = 0
        self._since_s = -math.inf

    def follow(self, time: Floats, levels: Floats) -> Iterator[int]:
        """The rows at which `value` changes. It holds the new one as each is given."""
        row = 0
        while row < len(time):
            may_drop = abs(time[row:] - self._since_s) >= _LEAST_S
            changes = (levels[row:] > self.value) | ((levels[row:] < self.value) & may_drop)
            if not changes.any():
                return
            row += int(changes.argmax())
            self.value, self._since_s = int(levels[row]), time[row]
            yield row
            row += 1
