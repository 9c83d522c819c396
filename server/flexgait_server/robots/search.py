"""The search for a stored robot's default tuning, as a job."""

from functools import partial

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from flexgait_server.audit import service as audit
from flexgait_server.audit.service import Actor
from flexgait_server.auth.tables import User
from flexgait_server.kit.errors import Conflict
from flexgait_server.kit.jsonable import Json, plain
from flexgait_server.robots.examination import is_like_built_in, is_tuned, obstacle, require_simulated
from flexgait_server.robots.schemas import DefaultTuning, Origin
from flexgait_server.robots.service import files_of
from flexgait_server.robots.tables import RobotRow
from flexgait_server.runner.robot import RobotFiles
from flexgait_server.store.base import now
from flexgait_server.store.transactions import after_commit
from flexgait_server.workers.jobs import Jobs
from flexgait_server.workers.schemas import job_view
from flexgait_server.workers.tables import JobRow
from flexgait_server.workers.task import Report

SEARCH = "robot_tuning"  # a kind of job


def find_tuning(report: Report, files: RobotFiles) -> Json:
    """In a worker. With its `values` come the `reasons` for which they fail a rehearsal, if they do."""
    from flexgait.model import Patient, Robot
    from flexgait.simulation import rehearse, tune

    robot = Robot.from_text(files.profile or "", files.urdf or "")
    values = tune(robot, lambda share: report("Trying gains", 0.9 * share))
    verdict = rehearse(
        Patient(), values, None, {"robot": robot}, lambda share: report("Rehearsing", 0.9 + 0.1 * share)
    )
    return {"values": values, "reasons": verdict.reasons, "files_sha256": files.digest}


def _last_search(db: Session, robot: RobotRow) -> JobRow | None:
    return db.get(JobRow, robot.search_id) if robot.search_id else None


def start_search(db: Session, jobs: Jobs, robot: RobotRow, user: Actor) -> JobRow:
    db.execute(update(RobotRow).filter_by(id=robot.id).values(name=RobotRow.name))  # one start at a time
    db.refresh(robot)
    if robot.built_in:
        raise Conflict("The built-in exoskeleton comes with its default tuning.")
    require_simulated(robot)
    if (last := _last_search(db, robot)) and last.ended_at is None:
        raise Conflict("A search for this robot's tuning is under way already.")
    job = jobs.submit(db, JobRow(kind=SEARCH, user_id=user.id), find_tuning, files_of(robot))
    robot.search_id = job.id
    audit.record(db, user, "robot.tune", robot_id=robot.id)
    return job


def cancel_search(db: Session, jobs: Jobs, robot: RobotRow, user: Actor) -> None:
    """The robot forgets it at once, so that it takes no result which is on its way already."""
    if (last := _last_search(db, robot)) and last.ended_at is None:
        after_commit(db, partial(jobs.cancel, last.id))
        audit.record(db, user, "robot.tune_cancel", robot_id=robot.id)
    robot.search_id = None


def take_tuning(db: Session, job: JobRow, found: Json | None) -> None:
    job.result = None  # the robot keeps it
    robot = db.scalar(select(RobotRow).filter_by(search_id=job.id).with_for_update())
    if robot and found:
        robot.tuned = plain(found | {"found_at": now(), "author": db.get_one(User, job.user_id).name})
        audit.record(
            db, None, "robot.tuned", robot_id=robot.id, passed=not found["reasons"], values=found["values"]
        )


def _origin(robot: RobotRow) -> Origin:
    if obstacle(robot):
        return "none"
    if is_tuned(robot):
        return "search"
    return "built-in" if is_like_built_in(robot) else "scaled"


def default_tuning_view(db: Session, jobs: Jobs, robot: RobotRow) -> DefaultTuning:
    last, tuned = _last_search(db, robot), robot.tuned or {}
    return DefaultTuning(
        origin=_origin(robot),
        outdated=bool(tuned) and not is_tuned(robot),
        reasons=tuned["reasons"] if is_tuned(robot) else [],
        found_at=tuned.get("found_at"),
        author=tuned.get("author"),
        search=job_view(last, jobs) if last else None,
    )
