"""Proposing a change of tuning, and deciding on it."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import Field
from sqlalchemy import select

from flexgait_server.access import Physiotherapist, SignedIn
from flexgait_server.actions.expiry import CommandDeadline
from flexgait_server.deps import Db, PatientById, fetch
from flexgait_server.errors import Forbidden
from flexgait_server.paging import page_of
from flexgait_server.roles import Role
from flexgait_server.schemas import Id, Input, Limit, Offset, Paragraphs, PathId
from flexgait_server.store.base import MAX_ID
from flexgait_server.store.tables.tuning import ProposalRow
from flexgait_server.tuning import proposals
from flexgait_server.tuning.views import (
    Cause,
    ProposalState,
    ProposalSummary,
    ProposalView,
    proposal_summary,
    proposal_view,
)

router = APIRouter(prefix="/api", tags=["tuning"])

BaseVersion = Annotated[int, Field(ge=0, le=MAX_ID, strict=True, description="The version that you edited.")]
Changes = Annotated[
    dict[str, Annotated[float, Field(strict=True)]],
    Field(
        description="JSON numbers, never text. Other keys keep their values.",
        examples=[{"observer.alpha": 2}],
    ),
]


class NewProposal(Input):
    base_version: BaseVersion
    changes: Changes
    reason: Paragraphs = Field(min_length=1, description="Engineers read it only if an engineer wrote it.")


class Rejection(Input):
    reason: Paragraphs = ""
    cause: Cause | None = None


@router.post("/patients/{patient_id}/proposals", status_code=201)
def propose(user: SignedIn, patient: PatientById, body: NewProposal, db: Db) -> ProposalView:
    """422 if a value is out of bounds. 409 if the base is stale, with the `changes` made since.

    Sending it again while it is open gives the same proposal.
    """
    proposal = proposals.propose(db, patient, user, body.base_version, body.changes, body.reason)
    proposals.start_rehearsal(db, proposal)
    return proposal_view(db, proposal, user)


@router.get("/patients/{patient_id}/proposals")
def list_proposals(
    user: SignedIn,
    patient: PatientById,
    db: Db,
    response: Response,
    state: Annotated[list[ProposalState] | None, Query()] = None,
    approved_for: Id | None = None,
    limit: Limit = 100,
    offset: Offset = 0,
) -> list[ProposalSummary]:
    """Newest first. The header X-Total-Count says how many there are in all.

    `state` may be given several times. `approved_for` keeps those that were sent to that session.
    """
    where = [ProposalRow.patient_id == patient.id, *([ProposalRow.state.in_(state)] if state else [])]
    if approved_for:
        where += [ProposalRow.session_id == approved_for, ProposalRow.version.is_not(None)]
    query = select(ProposalRow).where(*where).order_by(ProposalRow.id.desc())
    return [proposal_summary(db, row, user) for row in page_of(db, response, query, limit, offset)]


@router.get("/proposals/{proposal_id}")
def get_proposal(user: SignedIn, proposal_id: PathId, db: Db) -> ProposalView:
    return proposal_view(db, fetch(db, ProposalRow, proposal_id, "proposal"), user)


@router.post("/proposals/{proposal_id}/approve")
def approve(user: Physiotherapist, proposal_id: PathId, deadline_s: CommandDeadline, db: Db) -> ProposalView:
    """For a physiotherapist who is not the author. It is `applied` only once the core reports so."""
    proposal = fetch(db, ProposalRow, proposal_id, "proposal")
    proposals.approve(db, proposal, user, deadline_s)
    return proposal_view(db, proposal, user)


@router.post("/proposals/{proposal_id}/reject")
def reject(user: SignedIn, proposal_id: PathId, db: Db, body: Rejection | None = None) -> ProposalView:
    """A physiotherapist declines it, or its author withdraws it."""
    proposal = fetch(db, ProposalRow, proposal_id, "proposal")
    if user.role != Role.PHYSIOTHERAPIST and user.id != proposal.author_id:
        raise Forbidden("Only a physiotherapist or its author can reject a proposal.")
    body = body or Rejection()
    proposals.reject(db, proposal, user, body.reason, body.cause)
    return proposal_view(db, proposal, user)
