"""A proposal's life, up to its approval.

checking ─> pending ─> approved ─> applied ─> reverted
    └─> refused  └─> rejected   and from any of the first three: expired
"""

import time
from collections.abc import Mapping
from contextlib import suppress
from functools import partial

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from flexgait.tuning import complete_tuning, contradictions
from flexgait_server import audit
from flexgait_server.audit import Actor
from flexgait_server.errors import Conflict, Forbidden, Refusal
from flexgait_server.hooks import after_commit, services_of
from flexgait_server.jsonable import Json, plain
from flexgait_server.store.base import now
from flexgait_server.store.tables.jobs import JobRow
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.store.tables.tuning import OPEN, CheckRow, CoreRow, ProposalRow, VersionRow
from flexgait_server.training import check_controller
from flexgait_server.tuning import versions
from flexgait_server.tuning.conditions import outdated, present_conditions, wearer, with_files
from flexgait_server.tuning.cores import receiving_core, running_cores
from flexgait_server.tuning.standing import Standing
from flexgait_server.tuning.work import rehearse_proposal

REHEARSAL, SUGGESTION = "rehearsal", "suggestion"  # kinds of job

_WHY_NOT = {
    "checking": "is still being rehearsed",
    "refused": "was refused by its rehearsal",
    "approved": "has been approved already",
    "applied": "has been applied already",
    "reverted": "was applied, and then undone",
    "rejected": "has been rejected",
    "expired": "has expired",
}


def find(db: Session, patient_id: int, *where: ColumnElement[bool]) -> list[ProposalRow]:
    """A patient's proposals as they are now, oldest first."""
    query = select(ProposalRow).filter_by(patient_id=patient_id).where(*where).order_by(ProposalRow.id)
    return list(db.scalars(query.execution_options(populate_existing=True)))


def hold(db: Session, proposal: ProposalRow) -> None:
    """Lock its patient, and read it again."""
    versions.lock(db, proposal.patient_id)
    db.refresh(proposal)


def announce(db: Session, patient_id: int) -> None:
    """Tell those who watch this patient walk to fetch the tuning again."""
    for core in running_cores(db, patient_id):
        after_commit(db, partial(services_of(db).hub.publish, core.session_id, {"type": "tuning"}))


def move(
    db: Session,
    proposal: ProposalRow,
    state: str,
    message: str | None = None,
    user: Actor | None = None,
    **details: object,
) -> None:
    """Every change of state passes here, and so reaches the audit log. What people typed does not."""
    if proposal.state == "checking" and proposal.job_id:
        after_commit(db, partial(services_of(db).jobs.cancel, proposal.job_id))
    settings = services_of(db).settings
    lasts = {"pending": settings.proposal_lasts, "approved": settings.approval_lasts}.get(state)
    proposal.state, proposal.message = state, message
    proposal.expires_at = None if lasts is None else now() + lasts
    facts = {"proposal_id": proposal.id, "version": proposal.version, "cause": None if user else message}
    audit.record(
        db,
        user,
        f"tuning.{state}",
        patient_id=proposal.patient_id,
        session_id=proposal.session_id,
        **{name: value for name, value in facts.items() if value is not None},
        **details,
    )
    announce(db, proposal.patient_id)


def lapse(db: Session, patient_id: int, cause: str, *where: ColumnElement[bool]) -> None:
    """Expire the patient's open proposals, or those of them that match."""
    for proposal in find(db, patient_id, ProposalRow.state.in_(OPEN), *where):
        move(db, proposal, "expired", cause)


def lapse_overdue(db: Session, patient_id: int) -> None:
    for proposal in find(db, patient_id, ProposalRow.expires_at <= now()):
        late = "The robot did not confirm it" if proposal.state == "approved" else "Nobody approved it"
        move(db, proposal, "expired", f"{late} in time.")


def add_version(db: Session, version: VersionRow) -> None:
    """Store a version. Open proposals were rehearsed beside an older one, and so lapse.

    After an automatic return, one that is being rehearsed goes on to its verdict: a refusal is still news.
    """
    db.add(version)
    db.flush()
    _lapse_outrun(db, version.patient_id, *([] if version.author_id else [ProposalRow.state != "checking"]))


def _lapse_outrun(db: Session, patient_id: int, *where: ColumnElement[bool]) -> None:
    newest = versions.current_version(db, patient_id).number
    cause = f"The patient's tuning has moved on to version {newest}."
    lapse(db, patient_id, cause, ProposalRow.base_version != newest, *where)


def mark_applied(db: Session, proposal: ProposalRow, message: str | None = None) -> None:
    move(db, proposal, "applied", message)
    version = VersionRow(
        patient_id=proposal.patient_id,
        number=proposal.version,
        parent=proposal.base_version,
        author_id=proposal.author_id,
        reason=proposal.reason,
        tuning=proposal.tuning,
    )
    add_version(db, version)
    passed = {"version": version.number, "conditions": wearer(proposal.conditions), "state": "passed"}
    db.add(CheckRow(patient_id=proposal.patient_id, **passed))


def replace_current(db: Session, patient_id: int, values: versions.Values, reason: str) -> None:
    """Add a version that has no author."""
    number, parent = versions.next_number(db, patient_id), versions.current_version(db, patient_id).number
    add_version(
        db, VersionRow(patient_id=patient_id, number=number, parent=parent, reason=reason, tuning=values)
    )


def return_to(db: Session, patient_id: int, number: int, cause: str) -> None:
    values = versions.values_by_number(db, patient_id)[number]
    replace_current(db, patient_id, values, f"Automatic return to the values of version {number}. {cause}")


def require_current(db: Session, patient_id: int, base_version: int) -> VersionRow:
    """The current version, or a conflict that holds what has changed since `base_version`."""
    current = versions.current_version(db, patient_id)
    if base_version == current.number:
        return current
    base = db.scalar(select(VersionRow).filter_by(patient_id=patient_id, number=base_version))
    raise Conflict(
        f"This change is based on version {base_version}, but the patient is on version {current.number}.",
        version=current.number,
        changes=versions.difference(base.tuning, current.tuning) if base else [],
    )


def propose(
    db: Session,
    patient: PatientRow,
    author: Actor,
    base_version: int,
    changes: Mapping[str, float],
    reason: str,
) -> ProposalRow:
    """Check the bounds; `start_rehearsal` must follow. Asking again for an open proposal gives that one."""
    complete_tuning(changes)
    versions.lock(db, patient.id)
    current = versions.todays_values(require_current(db, patient.id, base_version).tuning)
    proposed = complete_tuning({**current, **changes})
    if not (changed := versions.difference(current, proposed)):
        raise Refusal(f"This changes nothing: version {base_version} has these values already.")
    conditions = present_conditions(db, patient)
    lapse_overdue(db, patient.id)
    for twin in find(db, patient.id, ProposalRow.state.in_(OPEN), ProposalRow.author_id == author.id):
        if (twin.tuning, twin.reason, twin.conditions) == (proposed, reason, conditions):
            return twin

    core = receiving_core(db, patient.id)
    proposal = ProposalRow(
        patient_id=patient.id,
        author_id=author.id,
        reason=reason,
        base_version=base_version,
        tuning=proposed,
        changes=changed,
        conditions=conditions,
        session_id=core and core.session_id,
    )
    db.add(proposal)
    db.flush()
    facts: Json = {"proposal_id": proposal.id, "base_version": base_version}
    facts["changes"] = {change["key"]: [change["before"], change["after"]] for change in changed}
    audit.record(
        db, author, "tuning.proposed", patient_id=patient.id, session_id=proposal.session_id, **facts
    )
    announce(db, patient.id)
    return proposal


def start_rehearsal(db: Session, proposal: ProposalRow) -> None:
    """Commit, and rehearse it beside its base, unless that has begun already, or its values disagree."""
    if faults := contradictions(proposal.tuning):
        move(db, proposal, "refused", " ".join(faults))
    elif proposal.job_id is None:
        base = versions.todays_values(
            versions.find_version(db, proposal.patient_id, proposal.base_version).tuning
        )
        job = JobRow(kind=REHEARSAL, user_id=proposal.author_id, patient_id=proposal.patient_id)
        db.add(job)
        db.flush()
        proposal.job_id = job.id
        conditions = with_files(db, proposal.conditions)
        services_of(db).jobs.submit(db, job, rehearse_proposal, conditions, proposal.tuning, base)


def judge(db: Session, proposal: ProposalRow, verdict: Json) -> None:
    rehearsal = plain(verdict)
    if verdict["passed"] and (before := Standing(db, proposal.patient_id).suspension(proposal.tuning)):
        warning = f"These are the values of version {before.version}, which is suspended. {before.message}"
        rehearsal["caveat"] = " ".join(filter(None, [warning, verdict.get("caveat")]))
    proposal.rehearsal = rehearsal
    message = " ".join(filter(None, [*verdict["reasons"], rehearsal.get("caveat")]))
    move(db, proposal, "pending" if verdict["passed"] else "refused", message or None)
    db.flush()
    _lapse_outrun(db, proposal.patient_id, ProposalRow.id == proposal.id)


def _too_late(db: Session, proposal: ProposalRow) -> Conflict:
    db.commit()  # it may have lapsed just now, which must outlast the refusal
    typed = proposal.state == "rejected"  # and so not for everyone to read
    sentences = (f"This proposal {_WHY_NOT[proposal.state]}.", None if typed else proposal.message)
    return Conflict(" ".join(filter(None, sentences)), state=proposal.state)


def approve(db: Session, proposal: ProposalRow, user: Actor, deadline_s: float) -> None:
    """Send it to the running session; with none, make it the current version. Asking twice is harmless."""
    if user.id == proposal.author_id:
        raise Forbidden("You wrote this proposal, so another physiotherapist must approve it.")
    hold(db, proposal)
    lapse_overdue(db, proposal.patient_id)
    if proposal.state in ("approved", "applied"):
        return
    patient = db.get_one(PatientRow, proposal.patient_id, populate_existing=True)
    if proposal.state == "pending" and (
        cause := outdated(proposal.conditions, present_conditions(db, patient))
    ):
        move(db, proposal, "expired", cause)
    if proposal.state != "pending":
        raise _too_late(db, proposal)
    if find(db, patient.id, ProposalRow.state == "approved"):
        raise Conflict("Another change is on its way to the robot. Wait until it is applied.")

    core = receiving_core(db, patient.id)
    if core and core.session.measurements not in (None, patient.measurements):
        raise Conflict(
            f"Session {core.session_id} began with other measurements than this change was rehearsed for. "
            "End it, and propose the change again."
        )
    if core and core.session.source == "simulator":  # the change may lengthen the steps
        check_controller(core.controller, core.session.options, proposal.tuning)
    proposal.version = versions.next_number(db, patient.id)
    proposal.decider_id, proposal.decided_at = user.id, now()
    proposal.session_id = core.session_id if core else None
    move(db, proposal, "approved", user=user)
    if core:
        _deliver(db, proposal, core, deadline_s)
    else:
        mark_applied(db, proposal, "No session was running, so it became the current version at once.")


def _deliver(db: Session, proposal: ProposalRow, core: CoreRow, deadline_s: float) -> None:
    """Once, and never again: if the command is lost, the approval expires."""
    order = {
        "values": proposal.tuning,
        "version": proposal.version,
        "replaces": core.version or core.first_version,
        "deadline_s": min(
            deadline_s, time.monotonic() + services_of(db).settings.approval_lasts.total_seconds()
        ),
    }

    def send() -> None:
        with suppress(Conflict):  # the session has just ended, which expires the proposal
            services_of(db).sessions.send(core.session_id, "apply_tuning", **order)

    after_commit(db, send)


def reject(db: Session, proposal: ProposalRow, user: Actor, reason: str, cause: str | None) -> None:
    hold(db, proposal)
    if proposal.state == "rejected":
        return
    if proposal.state not in ("checking", "pending"):
        raise _too_late(db, proposal)
    proposal.decider_id, proposal.decided_at = user.id, now()
    proposal.cause = cause
    move(db, proposal, "rejected", reason or None, user)
