"""Steps that follow one another in one direction, gathered into activities."""

import math
from bisect import bisect_right
from dataclasses import replace

from flexgait.analysis.gait.findings import Activity, Step

_OVERTAKEN_S = 2.0  # a contact that lies further before the latest is on a clock that has restarted
_ROUNDING_S = 1e-5
_LEAST_TURN = math.radians(4)  # less only sets a foot straight


def travel_of(step: Step) -> float | None:
    """A step that was stored without its direction has its length alone, which is negative backward."""
    return step.length_m if step.travel_m is None else step.travel_m


def _plus(total: float | None, more: float | None) -> float | None:
    return None if total is None or more is None else total + more


class Bouts:
    """Steps may overlap, as when both feet are in the air. No moment belongs to two."""

    def __init__(self) -> None:
        self._bouts: list[Activity] = []
        self._first_steps: list[int] = []

    def add(self, step: Step) -> tuple[float, float]:
        """Take the next step, and give from when to when it adds to the walking time."""
        last = self._bouts[-1] if self._bouts else None
        until_s = last.end_s if last and step.contact_time_s >= last.end_s - _OVERTAKEN_S else -math.inf
        start_s, end_s = max(step.start_s, until_s), max(step.contact_time_s, until_s)
        follows = step.step_time_s is not None or start_s <= until_s + _ROUNDING_S
        if last and follows and last.direction == step.direction:
            distance_m, turn_rad = (
                _plus(last.distance_m, travel_of(step)),
                _plus(last.turn_rad, step.turn_rad),
            )
            self._bouts[-1] = replace(
                last, end_s=end_s, steps=last.steps + 1, distance_m=distance_m, turn_rad=turn_rad
            )
            return start_s, end_s
        self._first_steps.append(step.number)
        self._bouts.append(
            Activity(
                kind="turning" if step.direction in ("turn_left", "turn_right") else "walking",
                start_s=until_s if start_s <= until_s + _ROUNDING_S else start_s,
                end_s=end_s,
                direction=step.direction,
                steps=1,
                distance_m=travel_of(step),
                turn_rad=step.turn_rad,
                doubt=None if step.direction else step.withheld,
            )
        )
        return start_s, end_s

    def between(self, after_step: float = 0, to_step: float = math.inf) -> list[Activity]:
        """Those whose first step has a number in this range."""
        first, last = (bisect_right(self._first_steps, each) for each in (after_step, to_step))
        return [
            replace(each, distance_m=-each.distance_m) if each.distance_m and each.distance_m < 0 else each
            for each in self._bouts[first:last]
        ]

    @property
    def turns(self) -> int:
        return sum(each.kind == "turning" and abs(each.turn_rad or 0) >= _LEAST_TURN for each in self._bouts)
