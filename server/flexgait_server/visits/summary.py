"""Add up sessions into the figures that every page, report and file of a visit shows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import TypeVar

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait.analysis.gait import GaitMetrics
from flexgait.analysis.gait.findings import SideMetrics
from flexgait_server.kit.jsonable import Json
from flexgait_server.sessions.tables import UNFINISHED, SessionRow
from flexgait_server.sessions.visits import Attendance
from flexgait_server.steps.tables import MetricsRow
from flexgait_server.visits.digest import Digest, Stepping, Stretch, digest_of
from flexgait_server.visits.schemas import Bout, Rest, SettingsGiven, Summary, Walk
from flexgait_server.visits.work import LegWork, joined, weighted_mean

N = TypeVar("N", int, float)

_TOTALS = ("walking_s", "upright_s", "distance_m", "rises", "turns")
_MEANS = (
    *("length_m", "width_m", "step_time_s", "double_support_share"),
    *("clearance_m", "toe_error_m", "override_share"),
)
_WHOLE_COVERAGE = 0.99


@dataclass(frozen=True)
class Part:
    """A session that counts, with what was found in it."""

    attendance: Attendance
    digest: Digest

    @property
    def session(self) -> SessionRow:
        return self.attendance.session

    @property
    def metrics(self) -> GaitMetrics:
        return self.digest.metrics


def parts_of(db: Session, attendances: Sequence[Attendance]) -> dict[int, Part]:
    """By the session's id."""
    theirs = MetricsRow.session_id.in_([each.session.id for each in attendances])
    totals = {row.session_id: row for row in db.scalars(select(MetricsRow).where(theirs))}
    return {
        each.session.id: Part(each, digest_of(db, each.session, totals.get(each.session.id)))
        for each in attendances
    }


def moment_of(attendance: Attendance, time_s: float) -> datetime:
    """The time of day of a sample. A session may wait long for its robot, but ends with its last sample."""
    session, start, end = attendance.session, attendance.start, attendance.end
    first_s, lasted_s = session.start_s or 0.0, (end - start).total_seconds()
    waited_s = 0.0 if session.end_s is None else max(lasted_s - (session.end_s - first_s), 0.0)
    return start + timedelta(seconds=min(max(waited_s + time_s - first_s, 0.0), lasted_s))


def known_total(values: Iterable[N | None]) -> N | None:
    known = [value for value in values if value is not None]
    return sum(known) if known else None


def _walks(stretches: Sequence[Stretch]) -> list[Walk]:
    walks = []
    for title in dict.fromkeys(each.settings.kind for each in stretches):
        alike = [each for each in stretches if each.settings.kind == title]
        work = joined([each.work for each in alike])
        walks.append(Walk(title=title, mode=alike[0].settings.mode, **dict(work)))
    return sorted(walks, key=lambda walk: (walk.mode != "active", -walk.steps))


def _rest(parts: Sequence[Part], before: tuple[int, Stepping], after: tuple[int, Stepping]) -> Rest | None:
    """Between two bouts, each with the index of its part."""
    (first, from_s), (last, to_s) = (before[0], before[1].end_s), (after[0], after[1].start_s)
    seated_s = sum(
        end_s - start_s
        for index in range(first, last + 1)
        for start_s, end_s in parts[index].digest.seated
        if (first, from_s) <= (index, start_s) and (index, end_s) <= (last, to_s)
    )
    if first == last:
        return Rest(duration_s=to_s - from_s, seated_s=seated_s)
    if "log" in (parts[first].session.source, parts[last].session.source):
        return None
    between = moment_of(parts[last].attendance, to_s) - moment_of(parts[first].attendance, from_s)
    return Rest(duration_s=max(between.total_seconds(), seated_s), seated_s=seated_s)


def _bouts(parts: Sequence[Part]) -> list[Bout]:
    found = [(index, bout) for index, part in enumerate(parts) for bout in part.digest.bouts]
    rests = [_rest(parts, *pair) for pair in pairwise(found)]
    return [
        Bout(
            session_id=parts[index].session.id,
            started_at=moment_of(parts[index].attendance, bout.start_s),
            start_s=bout.start_s,
            duration_s=bout.end_s - bout.start_s,
            steps=bout.steps,
            distance_m=bout.distance_m,
            work=bout.work,
            rest_after=rest,
        )
        for (index, bout), rest in zip(found, [*rests, None], strict=False)
    ]


def _lacks_data(part: Part) -> bool:
    return part.metrics.coverage is not None and part.metrics.coverage < _WHOLE_COVERAGE


def _cautions(parts: Sequence[Part], partial: Sequence[str]) -> Iterator[str | None]:
    for part in parts:
        session = part.session
        yield "Still running: these figures are not final." if session.state in UNFINISHED else None
        yield "Interrupted: the figures cover what was recorded." if session.state == "interrupted" else None
        yield session.message if session.outcome == "halted" else None
        yield "The robot fell." if part.metrics.fell else None
        yield "Data is missing: steps taken then are not counted." if _lacks_data(part) else None
        yield from (doubt.reason for doubt in part.metrics.doubts)
    yield "Some totals lack a session that could not give them, so they may be too low." if partial else None


def _side(legs: Sequence[SideMetrics], work: LegWork) -> SideMetrics:
    means: Json = {name: weighted_mean((getattr(leg, name), leg.steps) for leg in legs) for name in _MEANS}
    lowest = [leg.lowest_clearance_m for leg in legs if leg.lowest_clearance_m is not None]
    return SideMetrics(
        steps=sum(leg.steps for leg in legs),
        scuffs=sum(leg.scuffs for leg in legs),
        lowest_clearance_m=min(lowest, default=None),
        patient_share=work.share,
        patient_effort_nm=work.effort_nm,
        assistance_nm=work.assistance_nm,
        **means,
    )


def summarise(parts: Sequence[Part]) -> Summary:
    """Each total is the sum of the sessions' own, so it agrees with their records."""
    measured = [part.metrics for part in parts if part.metrics.duration_s] or [GaitMetrics()]
    partial = [name for name in _TOTALS if len({getattr(each, name) is None for each in measured}) > 1]
    doubted = [name for each in measured for doubt in each.doubts for name in doubt.uncertain]
    bouts, walks = _bouts(parts), _walks([each for part in parts for each in part.digest.stretches])

    def total(figure: Callable[[GaitMetrics], N | None]) -> N | None:
        return known_total(map(figure, measured))

    return Summary(
        session_ids=[part.session.id for part in parts],
        started_at=parts[0].attendance.start,
        ended_at=max(part.attendance.end for part in parts),
        simulated=parts[0].session.simulated,
        running=any(part.session.state in UNFINISHED for part in parts),
        steps=sum(each.steps for each in measured),
        walking_s=total(lambda each: each.walking_s),
        upright_s=total(lambda each: each.upright_s),
        distance_m=total(lambda each: each.distance_m),
        rises=total(lambda each: each.rises),
        turns=total(lambda each: each.turns),
        walks=walks,
        bouts=bouts,
        resting_s=sum(bout.rest_after.duration_s for bout in bouts if bout.rest_after),
        settings=[
            SettingsGiven(
                session_id=part.session.id, at=moment_of(part.attendance, time_s), time_s=time_s, text=text
            )
            for part in parts
            for time_s, text in part.digest.changes
        ],
        speed_m_s=weighted_mean((part.metrics.speed_m_s, part.digest.forward_s) for part in parts),
        cadence_per_min=weighted_mean((each.cadence_per_min, each.walking_s or 0) for each in measured),
        left=_side([each.left for each in measured], walks[0].left if walks else LegWork()),
        right=_side([each.right for each in measured], walks[0].right if walks else LegWork()),
        length_symmetry=weighted_mean((each.length_symmetry, each.steps) for each in measured),
        time_symmetry=weighted_mean((each.time_symmetry, each.steps) for each in measured),
        uncertain=sorted({*partial, *doubted}),
        cautions=list(dict.fromkeys(filter(None, _cautions(parts, partial)))),
        fell=any(each.fell for each in measured),
    )
