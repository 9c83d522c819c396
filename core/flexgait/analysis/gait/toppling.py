"""What tells a fall from sitting down and from leaning. Lengths are shares of the standing height.

A lean leaves the feet flat and the centre of mass over them. A seat stops the descent well above the floor,
and takes the weight.
"""

import math
from collections import deque

from flexgait.analysis.gait.contacts import BEARS
from flexgait.analysis.gait.loads import GRAVITY
from flexgait.analysis.gait.poses import BORNE, POSES_PER_S, TALL, Pose
from flexgait.analysis.gait.runs import Spell
from flexgait.analysis.gait.walker import ON_ITS_FEET

_LEANS, _OVERTURNED, _DEEPEST_BOW = math.radians(17), math.radians(55), math.radians(90)  # the trunk
_FLAT, _TIPPED, _KEELED = math.radians(2), math.radians(12), math.radians(34)  # the stance foot
_SUNK, _SQUATS, _ON_THE_FLOOR = 0.72, 0.55, 0.36  # the centre of mass
_KNEELS, _OUTSIDE, _PAST_SAVING, _FAR_OUTSIDE = 0.05, 0.15, 0.2, 0.45  # the DCM, from the feet
# Speeds of descent, over sqrt(g * height), which is 3 m/s for an adult. A quick sit stays under 1 m/s.
_PLUNGES, _DROPS = 0.44, 0.17
_LURCHES = math.radians(45)  # in a second
_RESTS_ON_THEM = 0.05  # of the weight: feet that bear less have been lifted
_LIGHT, _LIGHT_FILTER_S = 0.76, 0.5  # of gravity: a trunk that has felt so little is dropping at 1.2 m/s
_NO_SEAT_S, _SQUATS_S, _KNEELS_S, _RECENT_S = 1.0, 2.0, 0.3, 1.5
_REMEMBERED, _LATEST = 4 * POSES_PER_S, 3 * POSES_PER_S // 2  # all but the latest show how it walked before


class Toppling:
    """Follows the poses of a stretch of rows that has no long hole."""

    def __init__(self, com_height: float) -> None:
        self._unit_speed = math.sqrt(GRAVITY / com_height)
        self._collapsed, self._squats, self._kneels = Spell(), Spell(), Spell()
        self._has_dropped, self._felt, self._light_s = False, 1.0, -math.inf
        self._last_s = math.nan
        self._reaches: deque[float] = deque(maxlen=_REMEMBERED)

    def has_fallen(self, pose: Pose, sinking: float, seated: bool) -> bool:
        """`sinking` is the speed of descent, in standing heights a second."""
        outside = math.hypot(pose.ahead, pose.aside)
        self._remember(pose, outside, seated)
        is_planted = pose.foot_tilt < _TIPPED and pose.load > _RESTS_ON_THEM and not outside > _FAR_OUTSIDE
        if pose.lean > (_DEEPEST_BOW if is_planted else _OVERTURNED):
            return True
        if seated:  # feet that are lifted bring the centre of mass as near to them as the floor would
            dropped = pose.time_s - self._light_s < _RECENT_S
            return pose.height < _ON_THE_FLOOR and (pose.load > _RESTS_ON_THEM or dropped)
        return self._has_sunk(pose, sinking / self._unit_speed) or _tips(pose, outside)

    def is_past_saving(self, pose: Pose, earlier: Pose) -> bool:
        """For the last row of a log, and one just before it. A recording often ends as a fall begins.

        The trunk lurches or tips with the foot, or the DCM is far from the feet, and further than in the walk
        before. Behind the feet of a robot that has lowered itself, there may be a seat.
        """
        lurches = pose.lean - earlier.lean > _LURCHES * (pose.time_s - earlier.time_s)
        has_no_seat = pose.load > BORNE or pose.height >= TALL
        if pose.lean > _LEANS and (lurches or pose.foot_tilt > _TIPPED) and has_no_seat:
            return True
        ahead = pose.ahead if pose.height > _SUNK or pose.foot_tilt > _TIPPED else max(pose.ahead, 0.0)
        usual = max(list(self._reaches)[:-_LATEST], default=0.0)
        is_planted = pose.foot_tilt < _FLAT and pose.lighter > BEARS and pose.height > _SUNK
        return math.hypot(ahead, pose.aside) > max(_PAST_SAVING, 2 * usual) and not is_planted

    def _remember(self, pose: Pose, outside: float, seated: bool) -> None:
        self._reaches.append(0.0 if seated or math.isnan(outside) else outside)
        interval_s, self._last_s = pose.time_s - self._last_s, pose.time_s
        if interval_s > 0 and pose.felt >= 0:
            self._felt += (pose.felt - self._felt) * interval_s / (_LIGHT_FILTER_S + interval_s)
        if not seated:
            self._light_s = -math.inf
        elif self._felt < _LIGHT:
            self._light_s = pose.time_s

    def _has_sunk(self, pose: Pose, speed: float) -> bool:
        time_s, is_sunk, has_no_seat = pose.time_s, pose.height < _SUNK, pose.load > ON_ITS_FEET
        self._has_dropped = is_sunk and (self._has_dropped or speed > _DROPS)
        is_over_feet = has_no_seat and pose.ahead >= 0
        collapsed_s = self._collapsed.lasted(time_s, self._has_dropped and is_over_feet)
        squats_s = self._squats.lasted(time_s, pose.height < _SQUATS and is_over_feet)
        kneels_s = self._kneels.lasted(time_s, is_sunk and not has_no_seat and pose.ahead > _KNEELS)
        return (
            pose.height < _ON_THE_FLOOR
            or (is_sunk and speed > _PLUNGES)
            or collapsed_s > _NO_SEAT_S
            or squats_s > _SQUATS_S
            or kneels_s > _KNEELS_S
        )


def _tips(pose: Pose, outside: float) -> bool:
    if math.isnan(pose.lean):
        return pose.foot_tilt > _KEELED and pose.load > BORNE
    leans = pose.lean > _LEANS
    may_sit = (
        pose.height < TALL and pose.ahead < 0
    )  # then it may rock on its heels before it reaches the seat
    if pose.foot_tilt > (_KEELED if may_sit else _TIPPED) and pose.load > BORNE:
        # A foot that pushes off is tipped too, with the DCM ahead of it.
        return (leans and not outside < _OUTSIDE) or math.hypot(min(pose.ahead, 0), pose.aside) > _OUTSIDE
    return leans and math.hypot(max(pose.ahead, 0), pose.aside) > _FAR_OUTSIDE
