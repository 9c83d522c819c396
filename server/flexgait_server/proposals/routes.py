"""Proposing a change of tuning, and deciding on it."""

from typing import Annotated

from fastapi import APIRouter, Query
from sqlalchemy import select

from flexgait_server.actions.expiry import CommandDeadline
from flexgait_server.api.deps import Db, fetch
from flexgait_server.api.paging import Paging
from flexgait_server.api.schemas import Id, PathId
from flexgait_server.auth.access import Physiotherapist, SignedIn
from flexgait_server.auth.roles import Role
from flexgait_server.kit.errors import Forbidden
from flexgait_server.patients.deps import PatientById
from flexgait_server.proposals import schemas
from flexgait_server.proposals.service import ProposalsDep
from flexgait_server.store.base import MAX_ID
from flexgait_server.tuning.lines import current_for
from flexgait_server.tuning.tables import ProposalRow
from flexgait_server.tuning.wearer import chosen_robot

router = APIRouter(prefix="/api", tags=["tuning"])


@router.post("/patients/{patient_id}/proposals", status_code=201)
def propose(
    user: SignedIn, patient: PatientById, body: schemas.NewProposal, db: Db, proposals: ProposalsDep
) -> schemas.ProposalView:
    """422 if a value is out of bounds. 409 if the base is stale, with the `changes` made since.

    Sending it again while it is open gives the same proposal.
    """
    proposal = proposals.propose(
        db, patient, user, body.base_version, body.changes, body.reason, body.robot_id
    )
    return proposals.view(db, proposal, user)


@router.get("/patients/{patient_id}/proposals")
def list_proposals(
    user: SignedIn,
    patient: PatientById,
    db: Db,
    proposals: ProposalsDep,
    page: Paging,
    state: Annotated[list[schemas.ProposalState] | None, Query()] = None,
    approved_for: Id | None = None,
    robot_id: Annotated[int | None, Query(ge=0, le=MAX_ID)] = None,
) -> list[schemas.ProposalSummary]:
    """Newest first. The header X-Total-Count says how many there are in all.

    `state` may be given several times. `approved_for` keeps those that were sent to that session.
    `robot_id` keeps those for the tuning of that robot, and 0 stands for the built-in exoskeleton.
    """
    where = [ProposalRow.patient_id == patient.id, *([ProposalRow.state.in_(state)] if state else [])]
    if approved_for:
        where += [ProposalRow.session_id == approved_for, ProposalRow.version.is_not(None)]
    if robot_id is not None:
        line = current_for(db, patient.id, chosen_robot(db, patient.id, robot_id)).line
        where.append(ProposalRow.line == line)
    query = select(ProposalRow).where(*where).order_by(ProposalRow.id.desc())
    return [proposals.summary(db, row, user) for row in page.of(query)]


@router.get("/proposals/{proposal_id}")
def get_proposal(
    user: SignedIn, proposal_id: PathId, db: Db, proposals: ProposalsDep
) -> schemas.ProposalView:
    return proposals.view(db, fetch(db, ProposalRow, proposal_id, "proposal"), user)


@router.post("/proposals/{proposal_id}/approve")
def approve(
    user: Physiotherapist, proposal_id: PathId, deadline_s: CommandDeadline, db: Db, proposals: ProposalsDep
) -> schemas.ProposalView:
    """For a physiotherapist who is not the author. It is `applied` only once the core reports so."""
    proposal = fetch(db, ProposalRow, proposal_id, "proposal")
    proposals.approve(db, proposal, user, deadline_s)
    return proposals.view(db, proposal, user)


@router.post("/proposals/{proposal_id}/reject")
def reject(
    user: SignedIn,
    proposal_id: PathId,
    db: Db,
    proposals: ProposalsDep,
    body: schemas.Rejection | None = None,
) -> schemas.ProposalView:
    """A physiotherapist declines it, or its author withdraws it."""
    proposal = fetch(db, ProposalRow, proposal_id, "proposal")
    if user.role != Role.PHYSIOTHERAPIST and user.id != proposal.author_id:
        raise Forbidden("Only a physiotherapist or its author can reject a proposal.")
    body = body or schemas.Rejection()
    proposals.reject(db, proposal, user, body.reason, body.cause)
    return proposals.view(db, proposal, user)
