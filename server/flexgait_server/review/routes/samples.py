"""A session's samples, cut down to what a page draws. These also answer while the session runs."""

from typing import Annotated

import numpy as np
from fastapi import APIRouter, Query

from flexgait.logs.recording.index import BLOCK_S
from flexgait.table import Floats
from flexgait_server.api.deps import Db
from flexgait_server.auth.access import SignedIn
from flexgait_server.kit.errors import Refusal
from flexgait_server.privacy.recording import ScreenedRecording
from flexgait_server.review.recordings import RecordedPart, recording_of, spoilt_channels
from flexgait_server.review.schemas import Channel, ChannelsView, EnvelopeView, Numbers, SamplesView
from flexgait_server.review.units import unit_of
from flexgait_server.sessions.deps import SessionById, SessionScreen
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.steps.doubts import doubts_of

router = APIRouter(prefix="/api/sessions/{session_id}", tags=["review"])

_LONGEST_S = 30.0
_DIGITS = 8  # of a channel's largest value: more than its float32 samples hold

Channels = Annotated[list[str], Query(alias="channel", min_length=1, max_length=200)]


def _by_name(names: list[str], values: Floats) -> dict[str, Numbers]:
    """Without the digits that float64 adds to float32, which would double the reply."""
    largest = np.abs(values).max(axis=0, initial=1e-12, where=np.isfinite(values))
    decimals = np.maximum(_DIGITS - np.ceil(np.log10(largest)).astype(int), 0)
    return {
        name: column.round(places).tolist()
        for name, column, places in zip(names, values.T, decimals, strict=True)
    }


@router.get("/channels")
def list_channels(
    _: SignedIn, session: SessionById, screen: SessionScreen, sessions: SupervisorDep, db: Db
) -> ChannelsView:
    """What is recorded so far. A session without samples has no channels."""
    recording = recording_of(sessions, session)
    if recording is None or not recording.rows:
        return ChannelsView()
    skeleton = sessions.skeleton(session) or {}
    sliding = {screen.name(body["joint"]) for body in skeleton.get("bodies", ()) if body["sliding"]}
    step_s, shown = recording.step_s, ScreenedRecording(recording, screen)
    return ChannelsView(
        start_s=recording.start_s,
        end_s=recording.end_s,
        step_s=step_s,
        indexed_s=BLOCK_S + step_s,
        has_robot=bool(skeleton),
        spoilt=spoilt_channels(shown, shown.names, doubts_of(db, session.id)),
        channels=[
            Channel(name=name, unit=unit_of(name, sliding), labels=shown.labels.get(name))
            for name in shown.names
            if name != "time"
        ],
    )


@router.get("/envelope")
def get_envelope(
    _: SignedIn, part: RecordedPart, names: Channels, buckets: Annotated[int, Query(ge=1, le=4000)] = 1000
) -> EnvelopeView:
    """The minimum and maximum in each bucket of time that holds samples. A null breaks the line."""
    envelope = part.recording.envelope(names, part.start_s, part.end_s, buckets)
    return EnvelopeView(
        time_s=envelope.time.tolist(),
        low=_by_name(names, envelope.low),
        high=_by_name(names, envelope.high),
        damage=part.recording.damage,
        spoilt=part.spoilt(names),
    )


@router.get("/samples")
def get_samples(
    _: SignedIn, part: RecordedPart, names: Channels, every_s: Annotated[float, Query(ge=0, le=60)] = 0.0
) -> SamplesView:
    """Up to 30 s. With `every_s`, one sample in each such span, counted back from the range's last."""
    if part.end_s - part.start_s > _LONGEST_S:
        raise Refusal(f"Ask for {_LONGEST_S:g} s at most, or export the session.")
    table = part.recording.read(list(dict.fromkeys(["time", *names])), part.start_s, part.end_s)
    if every_s >= 1e-6 and len(table):
        spans = np.floor((table["time"][-1] - table["time"]) / every_s + 1e-6)
        table = table.rows(np.diff(spans, append=-1.0) != 0)
    values = _by_name(names, table.select(names).values)
    return SamplesView(time_s=table["time"].tolist(), values=values, spoilt=part.spoilt(names))
