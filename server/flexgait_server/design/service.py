"""What "Suggest gains" finds becomes an ordinary proposal."""

from sqlalchemy.orm import Session

from flexgait_server.auth.tables import User
from flexgait_server.kit.errors import Conflict, NotFound, Refusal
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.tables import PatientRow
from flexgait_server.proposals.service import Proposals
from flexgait_server.workers.tables import JobRow

SUGGESTION = "suggestion"  # a kind of job

_STARTS = {"current": "the current gains", "lqr": "LQR's gains"}


def propose_suggestion(proposals: Proposals, db: Session, job: JobRow, found: Json | None) -> None:
    if found is None:
        return
    patient, author = db.get_one(PatientRow, job.patient_id), db.get_one(User, job.user_id)
    reason = f"To place the feet more exactly: found by rehearsals, starting from {_STARTS[found['start']]}."
    job.result = {"proposal_id": None}
    try:
        proposal = proposals.propose(
            db, patient, author, found["base_version"], found["values"], reason, found["robot_id"]
        )
    except (Conflict, NotFound):
        job.message = "The patient's tuning or robot changed during the search. Start it again."
    except Refusal:
        job.message = "The search found nothing better than the current gains."
    else:
        job.result = {"proposal_id": proposal.id}
