"""What was done in a session, as a plan. It rests on the robot's reports, not on what was asked of it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.kit.errors import Conflict
from flexgait_server.kit.jsonable import Json
from flexgait_server.plans.schemas import Plan, PlanOptions
from flexgait_server.robots.tables import RunRow
from flexgait_server.sessions.tables import UNFINISHED, EventRow, SessionRow, events_of
from flexgait_server.steps.service import metrics_between

_ENDLESS = "forward"
_WALKS = ("forward", "back", "left", "right")
_SHORT_BY_M = 0.3  # a walk that falls short by more than its closing step was cut
_REST_S, _LONGEST_REST_S = 5, 3600

Report = tuple[float, Sequence[str]]
"""A time, and the motions that the robot then had left."""


@dataclass(frozen=True)
class _Begun:
    """`was_last` if nothing was left after it, so that it may have been cut short."""

    motion: str
    start_s: float
    end_s: float
    was_last: bool


def _begun(reports: Sequence[Report]) -> Iterator[_Begun]:
    """Motions leave the list at its head. When the list is cleared, those that waited were never begun."""
    before: Sequence[str] = []
    since_s = 0.0
    for time_s, left in reports:
        gone = next(n for n in range(len(before) + 1) if list(left[: len(before) - n]) == list(before[n:]))
        is_cleared = gone == len(before)
        for motion in before[: 1 if is_cleared else gone]:
            yield _Begun(motion, since_s, time_s, is_cleared)
        if gone or not before:
            since_s = time_s
        before = left


def routine_done(reports: Sequence[Report], walked_m: Callable[[float, float], float | None]) -> list[str]:
    """With a rest wherever the robot waited between two motions, and a walk as long as it really was."""
    routine: list[str] = []
    idle_since_s = 0.0
    for each in _begun(reports):
        motion, (word, _, amount) = each.motion, each.motion.partition(" ")
        if word in _WALKS and each.was_last:
            done_m, asked_m = walked_m(each.start_s, each.end_s), float(amount or math.inf)
            if done_m is not None and done_m < asked_m - _SHORT_BY_M:
                motion = f"{word} {round(done_m, 1):g}"
        if motion in (_ENDLESS, f"{word} 0"):
            continue
        if routine and (rest_s := _REST_S * int((each.start_s - idle_since_s) // _REST_S)):
            routine.append(f"rest {min(rest_s, _LONGEST_REST_S)}")
        routine.append(motion)
        idle_since_s = each.end_s
    return routine


def _events(db: Session, session: SessionRow, kind: str) -> Sequence[EventRow]:
    return db.scalars(events_of(session.id).filter_by(kind=kind)).all()


def _motions(db: Session, session: SessionRow) -> Json:
    """A session that runs also counts what its robot has left to do."""
    events, last_s = _events(db, session, "motions"), session.end_s or math.inf
    reports = [(last_s if each.time_s is None else each.time_s, each.data["motions"]) for each in events]
    if all(motion == _ENDLESS for _, left in reports for motion in left):
        return {name: session.options.get(name) for name in ("routine", "seated", "steps")}
    to_do = reports[-1][1] if session.state in UNFINISHED else []
    if not to_do:
        reports.append((last_s, []))
    routine = routine_done(reports, lambda *span: metrics_between(db, session, *span).distance_m)
    routine += [motion for motion in to_do if motion != _ENDLESS]
    return {"routine": ", ".join(routine), "seated": events[0].data["seated"]}


def _training(db: Session, session: SessionRow) -> Json:
    """As it last was. Assistance and resistance belong to the active mode."""
    chosen = ("mode", "assistance", "resistance", "assist_as_needed")
    training = {name: session.options[name] for name in chosen if name in session.options}
    for event in _events(db, session, "training")[-1:]:
        training |= {name: event.data[name] for name in chosen if name in event.data}
        training["resistance"] = {"left": 0.0, "right": 0.0} | training["resistance"]
    for event in _events(db, session, "assistance")[-1:]:
        training["assistance"] = event.data
    return training if training.get("mode") == "active" else {}


def draft_from(db: Session, session: SessionRow) -> Plan:
    if session.source not in ("simulator", "device") or "gait_id" in session.options:
        raise Conflict("Only a session with a built-in gait, on a robot or the simulator, can become a plan.")
    options = _motions(db, session) | _training(db, session)
    if session.source == "device":
        robot_id = db.scalar(select(RunRow.robot_id).filter_by(session_id=session.id))
        return Plan(source="device", robot_id=robot_id, options=PlanOptions(**options))
    kept = ("gait", "step_length", "patient_effort")
    options |= {name: session.options[name] for name in kept if name in session.options}
    return Plan(source="simulator", robot_id=session.options.get("robot_id"), options=PlanOptions(**options))
