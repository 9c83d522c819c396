"""Sitting, rising, standing and sitting down, from the load on the feet and the height of the body."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from flexgait.analysis.gait.contacts import BEARS
from flexgait.analysis.gait.findings import Posture, PostureKind
from flexgait.analysis.gait.poses import BORNE, POSES_PER_S, TALL, Pose, poses
from flexgait.analysis.gait.runs import Flags, Spell
from flexgait.analysis.gait.seat import SeatTimes
from flexgait.analysis.gait.toppling import Toppling
from flexgait.analysis.gait.walker import ON_ITS_FEET, Walker
from flexgait.table import Floats, Table

_SPEED_S = 0.2  # the speed of descent is the mean over this time
_RISEN, _BEYOND = 0.1, 0.03  # of the standing height: above where it sat, and beyond its heels or toes
_STILL, _SETTLED = 0.03, 0.2  # standing heights a second
_HOLDS_S, _RISEN_S, _CROUCHED_S = 0.5, 0.2, 3.0
_UPRIGHT = math.radians(17)


class Carried(NamedTuple):
    """By row, as far as is known at that row. A seat counts from the first sign of it."""

    by_seat: Flags
    fallen: Flags


class PostureFinder:
    """It takes the first row of every 40 ms, so chunking changes nothing.

    A change is believed once it has lasted, and is then dated from when it began.
    """

    def __init__(self, walker: Walker) -> None:
        self.found: list[Posture] = []
        self._walker, self._slot = walker, -1
        self._newest: Table | None = None
        self._begin()

    def _begin(self) -> None:
        self._kind: PostureKind | None = None
        self._toppling = Toppling(self._walker.com_height)
        self._recent: deque[Pose] = deque()
        self._on_seat, self._afoot, self._hangs, self._topped = Spell(), Spell(), Spell(), Spell()
        self._tall_s, self._seat_height = -math.inf, math.nan
        self._seat = SeatTimes()
        self._carried, self._trusted = (False, False), True

    def add(self, rows: Table, elapsed: Floats, trusted: Flags) -> Carried:
        """No fall is seen in a row that is not `trusted`."""
        slots = (elapsed * POSES_PER_S + 1e-6).astype(int)
        taken = np.flatnonzero(np.diff(slots, prepend=self._slot))
        self._slot, self._newest = slots[-1], rows.rows(slice(-1, None))
        carried = [self._carried]
        sampled = poses(self._walker, rows.rows(taken))
        for pose, is_trusted in zip(sampled, trusted[taken].tolist(), strict=True):
            self._trusted = is_trusted
            self._take(pose)
            carried.append(self._carried)
        return Carried(*np.repeat(np.array(carried).T, np.diff(taken, prepend=0, append=len(rows)), axis=1))

    def break_off(self, last_s: float) -> None:
        """The rows have a long hole, or their clock goes back: nothing is carried across."""
        self._become("unknown", last_s)
        self._slot = -1
        self._begin()

    def finish(self) -> bool:
        """Whether the last row shows a fall."""
        if self._newest is None or self._kind in ("fallen", "sitting") or not self._trusted:
            return False
        (pose,) = poses(self._walker, self._newest)
        has_fallen = self._toppling.has_fallen(pose, self._sinking(pose), seated=False)
        return has_fallen or self._toppling.is_past_saving(pose, self._recent[0])

    def _become(self, kind: PostureKind, time_s: float) -> None:
        if self._kind is not None:
            time_s = max(time_s, self.found[-1].time_s)
        if kind != self._kind:
            self._kind = kind
            self.found.append(Posture(number=len(self.found) + 1, kind=kind, time_s=time_s))

    def _sinking(self, pose: Pose) -> float:
        recent = self._recent
        recent.append(pose)
        while len(recent) > 1 and recent[1].time_s <= pose.time_s - _SPEED_S:
            recent.popleft()
        return (recent[0].height - pose.height) / max(pose.time_s - recent[0].time_s, _SPEED_S)

    def _take(self, pose: Pose) -> None:
        time_s, sinking, is_low = pose.time_s, self._sinking(pose), pose.height < TALL
        # With its centre of mass at rest behind its heels, it sits whatever its feet seem to bear.
        is_held_up = pose.ahead < -_BEYOND and abs(sinking) < _STILL and pose.lighter > BEARS
        is_on_seat = is_low and (pose.load < ON_ITS_FEET or is_held_up) and not pose.ahead > _BEYOND
        is_afoot = pose.load > ON_ITS_FEET and not (is_low and is_held_up)
        if self._kind is None:
            self._become("sitting" if is_on_seat else "standing", time_s)
            self._seat_height = pose.height
        on_seat_s = self._on_seat.lasted(time_s, is_on_seat)
        afoot_s = self._afoot.lasted(time_s, is_afoot or (pose.height >= TALL and pose.load > BORNE))
        is_blind = math.isnan(pose.height)
        hangs_s = self._hangs.lasted(time_s, not is_low and pose.load < (ON_ITS_FEET if is_blind else BORNE))
        topped_s = self._topped.lasted(time_s, not sinking < -_STILL)
        self._seat.add(pose, is_on_seat)
        if not is_low and not sinking > _STILL:
            self._tall_s = time_s - _SPEED_S / 2

        if self._toppling.has_fallen(pose, sinking, self._kind == "sitting") and self._trusted:
            self._become("fallen", time_s)
            self._on_seat, self._afoot = Spell(), Spell()
        elif self._kind == "fallen":
            self._recover(pose, on_seat_s, afoot_s)
        elif on_seat_s >= _HOLDS_S and abs(sinking) < _SETTLED:
            self._sit(pose)
        elif hangs_s >= _HOLDS_S and not (is_blind and self._kind == "sitting"):
            self._become("unknown" if is_blind else "lifted", self._hangs.since_s)
        elif afoot_s >= _HOLDS_S and self._kind == "sitting":
            self._leave_seat(pose)
        elif afoot_s >= _HOLDS_S and self._kind in ("lifted", "unknown"):
            self._become("standing", self._afoot.since_s)
        elif self._kind == "rising":
            self._end_rise(pose, topped_s)
        is_seated = is_on_seat or (self._kind == "sitting" and not is_afoot)
        self._carried = (is_seated and self._kind != "fallen", self._kind == "fallen")

    def _sit(self, pose: Pose) -> None:
        if self._kind == "standing":
            self._become("sitting_down", min(self._tall_s, self._seat.touched_s))
        self._become("sitting", self._seat.touched_s)
        self._seat_height = pose.height

    def _leave_seat(self, pose: Pose) -> None:
        """Feet that a handrail relieves never get their usual load, so the body's height tells too."""
        if pose.time_s - self._seat.left_s >= _HOLDS_S:
            self._become("rising", self._seat.left_s)
        elif pose.height > self._seat_height + _RISEN and math.isnan(self._seat.left_s):
            self._become("rising", self._afoot.since_s)

    def _end_rise(self, pose: Pose, topped_s: float) -> None:
        """Some robots stand crouched. One whose height is not known has risen once it stays on its feet."""
        has_risen = not pose.height < self._seat_height + _RISEN
        if has_risen and topped_s >= (_RISEN_S if pose.height >= TALL else _CROUCHED_S):
            self._become("standing", self._topped.since_s - _SPEED_S / 2)

    def _recover(self, pose: Pose, on_seat_s: float, afoot_s: float) -> None:
        if pose.lean < _UPRIGHT or math.isnan(pose.lean):
            if afoot_s >= _HOLDS_S and not pose.height < TALL:
                self._become("standing", pose.time_s)
            elif on_seat_s >= _CROUCHED_S:
                self._become("sitting", self._on_seat.since_s)
