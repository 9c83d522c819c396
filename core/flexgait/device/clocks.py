"""The server's clock, set against the robot's."""

import math
import time

_DRIFT = 1e-3  # the most by which one clock is believed to outrun the other, in s/s


class Clocks:
    """Bounds on how far ours is ahead, over one connection. A delay can only bring a deadline forward."""

    def __init__(self) -> None:
        self._least_s: float | None = None
        self._most_s = math.inf
        self._heard_s = time.monotonic()

    def hear(self, sent_s: float, echo_s: float | None = None) -> None:
        """The server spoke at `sent_s` on its clock: before now, and after `echo_s` on ours."""
        now_s = time.monotonic()
        drift_s, self._heard_s = _DRIFT * (now_s - self._heard_s), now_s
        self._most_s = min(self._most_s + drift_s, now_s - sent_s)
        known = [] if self._least_s is None else [min(self._least_s - drift_s, self._most_s)]
        self._least_s = max(known if echo_s is None else [*known, echo_s - sent_s], default=None)

    def ours(self, server_s: float) -> float:
        """That moment on our clock, or a little before. Without an echo, it is late by the quickest trip."""
        ahead_s = self._most_s if self._least_s is None else self._least_s
        return server_s + ahead_s if math.isfinite(ahead_s) else -math.inf
