"""What a review shows beside the samples: events, gait cycles, spectra, cycloids and the tuning."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Response
from sqlalchemy import Text, cast, func, select

from flexgait.analysis.cycles import gait_cycle
from flexgait.analysis.cycloid import CYCLOID_COLUMNS, Cycloid, fit_cycloids
from flexgait.analysis.gait import Step
from flexgait.analysis.gait.findings import Side
from flexgait.analysis.spectra import power_spectrum
from flexgait.table import Table
from flexgait_server.api.deps import Db, StoreDep
from flexgait_server.api.schemas import PathId
from flexgait_server.auth.access import SignedIn
from flexgait_server.kit.errors import NotFound
from flexgait_server.kit.jsonable import plain
from flexgait_server.review.governing import Governing, governing
from flexgait_server.review.recordings import RecordedPart, recording_of
from flexgait_server.review.schemas import CyclesView, CycleView, SpectrumView
from flexgait_server.sessions.deps import SessionById, SessionScreen
from flexgait_server.sessions.schemas import EventView
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.sessions.tables import EventRow, events_of
from flexgait_server.steps.recovery import AnalysedSession
from flexgait_server.steps.service import steps_of
from flexgait_server.steps.tables import StepRow

router = APIRouter(prefix="/api/sessions/{session_id}", tags=["review"])

_ROUTINE = ("started", "ended", "step", "posture", "alert", "metrics", "doubt", "tuning_status", "checks")
_AROUND_A_STEP_S = 7.0  # it holds the step and its neighbours, which give the direction of the walk


@router.get("/timeline")
def list_timeline(_: SignedIn, session: SessionById, screen: SessionScreen, db: Db) -> list[EventView]:
    """The events that stand out: all but the start, the end, steps, postures, alerts and running reports."""
    query = events_of(session.id).where(EventRow.kind.not_in(_ROUTINE))
    return [EventView.of(row, screen) for row in db.scalars(query)]


@router.get("/stored-steps", include_in_schema=False)
def list_stored_steps(_: SignedIn, session: AnalysedSession, db: Db) -> Response:
    """For the review page: `/steps` as they are stored, in any order.

    The database joins them: to parse an hour's, or even to fetch them row by row, would delay the plots.
    """
    query = select(func.aggregate_strings(cast(StepRow.data, Text), ",")).filter_by(session_id=session.id)
    return Response(f"[{db.scalar(query) or ''}]", media_type="application/json")


def _cycles(channels: dict[Side, str], steps: list[Step], table: Table) -> CyclesView:
    views = {
        side: CycleView(channel=name, **plain(gait_cycle(table, name, steps, side)))
        for side, name in channels.items()
    }
    return CyclesView(left=views["left"], right=views["right"])


@router.get("/cycles")
async def get_cycles(
    _: SignedIn, session: AnalysedSession, part: RecordedPart, store: StoreDep, left: str, right: str
) -> CyclesView:
    """The channel `left` over the left strides of the range, and `right` over the right ones."""
    steps = await store.run(steps_of, session.id, part.start_s, part.end_s)
    view = await part.compute([left, right], partial(_cycles, {"left": left, "right": right}, steps))
    return view.model_copy(update={"spoilt": part.spoilt([left, right])})


def _spectrum(channel: str, segment_s: float, table: Table) -> SpectrumView:
    return SpectrumView(**plain(power_spectrum(table, channel, segment_s)))


@router.get("/spectrum")
async def get_spectrum(
    _: SignedIn, part: RecordedPart, channel: str, segment_s: Annotated[float, Query(gt=0, le=60)] = 4.0
) -> SpectrumView:
    """Welch's power spectral density, one-sided, in the channel's unit squared per Hz."""
    view = await part.compute([channel], partial(_spectrum, channel, segment_s))
    return view.model_copy(update={"spoilt": part.spoilt([channel])})


@router.get("/steps/{number}/cycloid")
def get_cycloid(
    _: SignedIn, session: AnalysedSession, number: PathId, db: Db, sessions: SupervisorDep
) -> Cycloid | None:
    """From the contact before to this step's. Null after a pause, a hole or a fault, or if not straight."""
    step, recording = db.get(StepRow, (session.id, number)), recording_of(sessions, session)
    if step is None:
        raise NotFound(f"Session {session.id} has no step {number}.")
    if recording is None or step.data.get("step_time_s") is None or step.data.get("withheld"):
        return None
    if step.data.get("straight") is False:
        return None
    around = (step.contact_time_s - _AROUND_A_STEP_S, step.contact_time_s + _AROUND_A_STEP_S)
    near = [each for each in steps_of(db, session.id, *around) if -2 <= each.number - number <= 1]
    fits = fit_cycloids(recording.read(CYCLOID_COLUMNS, *around), [each.contact_time_s for each in near])
    return next((fit for fit in fits if fit.end_s == step.contact_time_s), None)


@router.get("/governing")
def get_governing(_: SignedIn, session: SessionById, part: RecordedPart, db: Db) -> Governing:
    """The tuning and the controller in force over a range."""
    return governing(db, session, part)
