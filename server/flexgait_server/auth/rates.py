"""Limits on how often something may happen."""

import math
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Annotated

from flexgait_server.api.deps import provided
from flexgait_server.auth.users import fold
from flexgait_server.kit.errors import TooMany

_MAX_KEYS = 50_000
_GUESSES = ((60, 5), (6, 30), (20, 30))  # the seconds between two, after a burst of so many


class RateLimit:
    """A token bucket for each key: `burst` at once, then `per_s`."""

    def __init__(self, per_s: float, burst: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._per_s, self._burst, self._clock = per_s, burst, clock
        self._buckets: OrderedDict[Hashable, tuple[float, float]] = OrderedDict()
        self._lock = threading.Lock()

    def take(self, key: Hashable = None, count: float = 1.0) -> float:
        """Use one turn and return 0, or return how many seconds to wait for one."""
        with self._lock:
            at = self._clock()
            turns, then = self._buckets.pop(key, (self._burst, at))
            turns = min(self._burst, turns + (at - then) * self._per_s)
            self._buckets[key] = (turns - count if turns >= count else turns, at)
            if len(self._buckets) > _MAX_KEYS:
                self._buckets.popitem(last=False)
            return max(0.0, (count - turns) / self._per_s)

    def give_back(self, key: Hashable) -> None:
        self.take(key, -1.0)


class SignInThrottle:
    """Slows the guessing of passwords: by name at one address, by address, and by name from anywhere.

    The first is the tightest, so that a stranger's guesses do not readily lock the owner out.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._limits = [RateLimit(1 / every_s, burst, clock) for every_s, burst in _GUESSES]

    def _keyed(self, name: str, address: str) -> list[tuple[RateLimit, Hashable]]:
        return list(zip(self._limits, ((fold(name), address), address, fold(name)), strict=True))

    def attempt(self, name: str, address: str) -> None:
        """Count an attempt before it is checked, so that parallel guesses count too."""
        for limit, key in self._keyed(name, address):
            if wait_s := math.ceil(limit.take(key)):
                raise TooMany(f"Too many failed attempts. Try again in {wait_s} s.", retry_after_s=wait_s)

    def succeeded(self, name: str, address: str) -> None:
        for limit, key in self._keyed(name, address):
            limit.give_back(key)


ThrottleDep = Annotated[SignInThrottle, provided("throttle")]
