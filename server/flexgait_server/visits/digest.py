"""What visits need of a session's steps and events. It is worked out once, since a course has many."""

import threading
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from cachetools import LRUCache, cached
from sqlalchemy.orm import Session

from flexgait.analysis.gait import Activity, GaitMetrics, Step
from flexgait.analysis.gait.totals import DRIVEN
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.steps.service import activities_from, as_metrics, steps_of
from flexgait_server.steps.tables import MetricsRow
from flexgait_server.visits.settings import Settings, differences, settings_over_time
from flexgait_server.visits.work import Work, work_of

SHORTEST_REST_S = 3.0  # between two motions of a routine the robot stands for 2.5 s
_KEPT_SESSIONS = 2000
_MODES = {"full": "passive", "partial": "active"}


@dataclass(frozen=True)
class Stretch:
    """Steps in a row that the patient could drive, under the same settings."""

    start_s: float
    settings: Settings
    work: Work


@dataclass(frozen=True)
class Stepping:
    """Steps in any direction, with no rest between them. `work` is that of the active ones."""

    start_s: float
    end_s: float
    steps: int
    distance_m: float | None
    work: Work | None


@dataclass(frozen=True)
class Digest:
    """Times are on the session's clock.

    Attributes:
        changes: the first settings, and each change of them, with its time.
        seated: from when to when.
        forward_s: the time over which `metrics.speed_m_s` was taken.
    """

    metrics: GaitMetrics
    stretches: tuple[Stretch, ...]
    bouts: tuple[Stepping, ...]
    changes: tuple[tuple[float, str], ...]
    seated: tuple[tuple[float, float], ...]
    forward_s: float


def _mode_of(step: Step, chosen: str | None) -> str | None:
    """A change of mode waits for the next motion, so the step knows better than the robot's report."""
    if step.patient_effort_nm is None:
        return chosen
    return "passive" if step.assistance_nm is None else "active"


def _driven(
    steps: Sequence[Step], timeline: Sequence[tuple[float, Settings]], metrics: GaitMetrics
) -> Iterator[tuple[Settings, Step]]:
    times = [time_s for time_s, _ in timeline]
    for step in steps:
        if step.direction in DRIVEN:
            chosen = timeline[bisect_right(times, step.contact_time_s) - 1][1]
            mode = _mode_of(step, chosen.mode or _MODES.get(metrics.assistance or ""))
            yield replace(chosen, mode=mode, tuning=step.tuning_version), step


def _stretches(driven: Sequence[tuple[Settings, Step]]) -> Iterator[Stretch]:
    for settings, pairs in groupby(driven, lambda pair: pair[0]):
        steps = [step for _, step in pairs]
        yield Stretch(steps[0].start_s, settings, work_of(steps))


def _without_rests(activities: Sequence[Activity]) -> Iterator[list[Activity]]:
    run: list[Activity] = []
    for each in activities:
        if each.steps and run and each.start_s - run[-1].end_s >= SHORTEST_REST_S:
            yield run
            run = []
        run += [each] if each.steps else []
    if run:
        yield run


def _bouts(activities: Sequence[Activity], driven: Sequence[tuple[Settings, Step]]) -> Iterator[Stepping]:
    contacts = [step.contact_time_s for _, step in driven]
    for run in _without_rests(activities):
        start_s, end_s, metres = run[0].start_s, run[-1].end_s, [each.distance_m for each in run]
        pairs = driven[bisect_right(contacts, start_s) : bisect_right(contacts, end_s)]
        active = [step for settings, step in pairs if settings.mode == "active"]
        distance_m = None if None in metres else sum(filter(None, metres), 0.0)
        steps = sum(each.steps for each in run)
        yield Stepping(start_s, end_s, steps, distance_m, work_of(active) if active else None)


def _changes(
    timeline: Sequence[tuple[float, Settings]], stretches: Sequence[Stretch], first_s: float
) -> Iterator[tuple[float, str]]:
    """Where the robot reported no mode, as in a log, the steps tell it."""
    known: dict[str, str] = {}
    moments = [(max(time_s, first_s), each) for time_s, each in timeline]
    if not any(each.mode for _, each in timeline):
        moments = [(each.start_s, each.settings) for each in stretches]
    for time_s, together in groupby(moments, lambda moment: moment[0]):
        words = [*together][-1][1].in_words()
        words = {title: words[title] for title in words if title not in ("Tuning", "Robot", "Measurements")}
        if told := differences(known, words):
            yield time_s, " ".join(told.values())
        known |= words


def _digest(db: Session, session: SessionRow, totals: MetricsRow | None) -> Digest:
    metrics, steps = as_metrics(totals), steps_of(db, session.id)
    activities, timeline = activities_from(db, session, steps), list(settings_over_time(db, session))
    driven = list(_driven(steps, timeline, metrics))
    stretches = tuple(_stretches(driven))
    forward_s = sum(each.end_s - each.start_s for each in activities if each.direction == "forward")
    return Digest(
        metrics=metrics,
        stretches=stretches,
        bouts=tuple(_bouts(activities, driven)),
        changes=tuple(_changes(timeline, stretches, session.start_s or 0.0)),
        seated=tuple((each.start_s, each.end_s) for each in activities if each.kind == "sitting"),
        forward_s=forward_s or metrics.walking_s or 0.0,
    )


_remembered = cached(LRUCache(_KEPT_SESSIONS), lambda _, session, __: session.key, threading.Lock())(_digest)


def digest_of(db: Session, session: SessionRow, totals: MetricsRow | None) -> Digest:
    """`totals` is the session's row. Once that is final, its steps and events never change."""
    is_final = session.ended_at and totals and totals.final
    return (_remembered if is_final else _digest)(db, session, totals)
