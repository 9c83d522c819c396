"""Keep the current version safe: rehearse it when what it was shown safe for changes, or suspend it."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.audit import service as audit
from flexgait_server.kit.jsonable import Json, plain
from flexgait_server.patients.service import lock_patient
from flexgait_server.patients.tables import PatientRow
from flexgait_server.proposals.transitions import Transitions
from flexgait_server.robots.examination import obstacle
from flexgait_server.robots.tables import RunRow
from flexgait_server.runner import events
from flexgait_server.runner.rehearsal import rehearse_proposal
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.tuning import versions
from flexgait_server.tuning.lines import current_for, defaults_of_line
from flexgait_server.tuning.standing import Standing, last_that_walked, shortened
from flexgait_server.tuning.tables import CheckRow, VersionRow
from flexgait_server.tuning.wearer import present_wearer, usual_robot, with_robot_files
from flexgait_server.workers.jobs import Jobs
from flexgait_server.workers.tables import JobRow

RECHECK = "recheck"  # a kind of job
VERDICTS = (events.TuningRehearsed, events.Ended)
"""The events that `Checks.hear_verdict` hears."""


def _present(db: Session, patient_id: int) -> Json:
    return present_wearer(db, db.get_one(PatientRow, patient_id, populate_existing=True))


class Checks:
    def __init__(self, transitions: Transitions, jobs: Jobs) -> None:
        self._transitions, self._jobs = transitions, jobs

    def request(self, db: Session, patient_id: int) -> None:
        """Have the current version rehearsed for the present measurements and robot, unless it has been."""
        lock_patient(db, patient_id)
        if obstacle(robot := usual_robot(db, patient_id)):
            return
        current, conditions = current_for(db, patient_id, robot), _present(db, patient_id)
        standing, values = Standing(db, patient_id, current.line), current.values
        if not standing.latest(values, conditions) and not standing.shown_safe(values, conditions):
            db.add(CheckRow(patient_id=patient_id, version=current.number, conditions=conditions))
            self._transitions.announce(db, patient_id)

    def request_for_wearers(self, db: Session, robot_id: int) -> None:
        """The same for each patient who has walked in this robot."""
        wearers = select(PatientRow.id).filter_by(archived=False).join(SessionRow).join(RunRow)
        for patient_id in sorted(set(db.scalars(wearers.where(RunRow.robot_id == robot_id)))):
            self.request(db, patient_id)

    def start_requested(self, db: Session) -> None:
        """Give each requested rehearsal its job. One whose conditions have changed again is dropped."""
        waiting = select(CheckRow).filter_by(state="checking", job_id=None, session_id=None)
        for check in db.scalars(waiting).all():
            lock_patient(db, check.patient_id)
            if check.conditions != (conditions := _present(db, check.patient_id)):
                db.delete(check)
            else:
                job = JobRow(kind=RECHECK, patient_id=check.patient_id)
                values = versions.values_by_number(db, check.patient_id)[check.version]
                self._jobs.submit(db, job, rehearse_proposal, with_robot_files(db, conditions), values, None)
                check.job_id = job.id
            db.commit()  # which frees this patient before the next is locked

    def take_recheck(self, db: Session, job: JobRow, verdict: Json) -> None:
        """One that gave no verdict leaves the version unproven, for its next session to rehearse."""
        job.result = None
        if check := db.scalar(select(CheckRow).filter_by(job_id=job.id)):
            lock_patient(db, check.patient_id)
            if job.state == "done":
                self._conclude(db, check, verdict)
            else:
                db.delete(check)

    def hear_verdict(self, db: Session, session: SessionRow, event: events.Event, _: float | None) -> None:
        """Of the rehearsal that a session makes before it walks. It may end with none."""
        if check := db.scalar(select(CheckRow).filter_by(session_id=session.id, state="checking")):
            lock_patient(db, check.patient_id)
            if isinstance(event, events.Ended):
                db.delete(check)
            else:
                self._conclude(db, check, events.to_data(event))

    def _conclude(self, db: Session, check: CheckRow, verdict: Json) -> None:
        """A failure suspends the version, unless it was for other measurements or another robot."""
        if verdict["passed"]:
            check.state, check.message = "passed", verdict.get("caveat")
        else:
            check.state, check.rehearsal = "failed", plain(verdict)
            causes = " ".join(filter(None, [*verdict["reasons"], verdict.get("caveat")]))
            check.message = f"It failed its rehearsal for the patient's measurements and robot. {causes}"
        where = {"patient_id": check.patient_id, "session_id": check.session_id}
        audit.record(db, None, "tuning.rehearsed", **where, version=check.version, passed=verdict["passed"])
        if check.state == "failed" and check.conditions == _present(db, check.patient_id):
            self.suspend(db, check)
        self._transitions.announce(db, check.patient_id)

    def suspend(self, db: Session, check: CheckRow) -> None:
        """If its values are current, others take their place."""
        check.suspends, patient_id = True, check.patient_id
        db.add(check)
        db.flush()
        where = {"patient_id": patient_id, "session_id": check.session_id}
        audit.record(db, None, "tuning.suspended", **where, version=check.version, cause=check.message)
        line = versions.lines_by_number(db, patient_id)[check.version]
        standing, current = Standing(db, patient_id, line), versions.current_version(db, patient_id, line)
        if standing.values[check.version] == current.values:
            self._replace(db, standing, check, current)
        self.request(db, patient_id)

    def _replace(self, db: Session, standing: Standing, check: CheckRow, current: VersionRow) -> None:
        """By the last version that walked, or else the defaults: with short steps, if they have failed."""
        why = check.message if check.state == "fell" else "It failed a rehearsal."
        cause = f"Version {check.version} is suspended. {why}"
        back = last_that_walked(db, check.patient_id, current.line)
        values = standing.values[back] if back else defaults_of_line(db, current)
        back = back or min((number for number, each in standing.values.items() if each == values), default=0)
        reason = f"Automatic return to {f'the values of version {back}' if back else 'the defaults'}."
        if (barred := standing.suspension(values)) and barred.state == "failed":
            values, reason = shortened(values), "The defaults, with shorter steps."
        if values != current.values:
            self._transitions.replace_current(db, current, values, f"{reason} {cause}")
