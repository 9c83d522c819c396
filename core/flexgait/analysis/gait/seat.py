"""When a seat took the robot's weight, and when it gave it back. It does both gradually."""

import math

from flexgait.analysis.gait.poses import POSES_PER_S, TALL, Pose
from flexgait.analysis.gait.runs import Spell
from flexgait.analysis.gait.walker import ON_ITS_FEET

_ALL_OF_IT = 0.9  # of what the feet carry when the robot stands
_WEIGHS_S, _BOUNCES_S, _TAKES_S = 2.0, 0.5, 1.0


class SeatTimes:
    """The feet's load is held against their usual one, since a patient is seldom weighed exactly.

    Attributes:
        touched_s: when the latest sit began, bounces and all.
    """

    def __init__(self) -> None:
        self._usual, self._bears_all = 1.0, Spell()
        self.touched_s = self._on_seat_s = self._bore_all_s = -math.inf

    def add(self, pose: Pose, is_on_seat: bool) -> None:
        time_s, bears_all = pose.time_s, pose.load > _ALL_OF_IT * self._usual
        if pose.height >= TALL and pose.load > ON_ITS_FEET:
            self._usual += (pose.load - self._usual) / (_WEIGHS_S * POSES_PER_S)
        self._bears_all.lasted(time_s, bears_all)
        self._bore_all_s = time_s if bears_all or not pose.height < TALL else self._bore_all_s
        if is_on_seat:
            if time_s - self._on_seat_s > _BOUNCES_S:
                self.touched_s = max(self._bore_all_s, time_s - _TAKES_S)
            self._on_seat_s = time_s

    @property
    def left_s(self) -> float:
        """Since when the feet have had their usual load; NaN if they lack it."""
        return self._bears_all.since_s
