"""What a stored robot's files say it is ready for. A worker finds that out, and the row keeps it."""

from dataclasses import asdict

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from flexgait.errors import FlexgaitError
from flexgait.tuning import complete_tuning
from flexgait_server.kit.errors import Refusal
from flexgait_server.kit.jsonable import Json, plain
from flexgait_server.robots.schemas import Lacks
from flexgait_server.robots.service import files_of
from flexgait_server.robots.tables import RobotRow
from flexgait_server.runner.inputs import Values
from flexgait_server.runner.robot import RobotFiles
from flexgait_server.store.database import Store
from flexgait_server.workers.task import in_worker

_BUILT_IN: Json = {
    "lacks": {"estimating": [], "controlling": [], "simulating": []},
    "carries_patient": True,
    "default": complete_tuning(),
}


def examine(files: RobotFiles) -> Json:
    """In a worker. Its `default` is scaled for the usual patient, and is None if it cannot be simulated."""
    from flexgait.control import robot_tuning
    from flexgait.model import Patient, readiness

    robot = files.build(asdict(Patient()))
    lacks = plain(asdict(readiness(robot)))
    try:
        files.as_new()
    except FlexgaitError as error:  # an earlier release took files that today's refuses
        lacks["simulating"].append(str(error))
    return {
        "files_sha256": files.digest,
        "lacks": lacks,
        "carries_patient": files.carries_patient(),
        "default": None if lacks["simulating"] else robot_tuning(robot),
    }


async def examine_stored(store: Store, again: bool) -> None:
    """At start-up: those that never were, or `again` the others, which another release may have examined."""

    def wanted(db: Session) -> dict[tuple[int, int], RobotFiles]:
        robots = db.scalars(select(RobotRow).filter_by(built_in=False))
        return {(each.id, each.version): files_of(each) for each in robots if bool(each.examination) == again}

    def keep(db: Session, robot_id: int, version: int, examination: Json) -> None:
        db.execute(update(RobotRow).filter_by(id=robot_id, version=version).values(examination=examination))

    for edition, files in (await store.run(wanted)).items():
        try:
            examination = await in_worker(examine, files)
        except Refusal as error:
            if again:
                continue
            lacks = {use: [f"Its files could not be examined. {error}"] for use in Lacks.model_fields}
            examination = {"files_sha256": files.digest, "lacks": lacks, "carries_patient": False}
        await store.run(keep, *edition, examination)


def findings(robot: RobotRow | None) -> Json:
    """As `examine` gives them. Here and below, None is the built-in exoskeleton."""
    return (robot and robot.examination) or _BUILT_IN


def obstacle(robot: RobotRow | None) -> str | None:
    """Why it cannot be simulated, and so why nothing can be rehearsed on it."""
    if robot is None or not (lacks := findings(robot)["lacks"]["simulating"]):
        return None
    return f"The robot {robot.name!r} cannot be simulated. {' '.join(lacks)}"


def require_simulated(robot: RobotRow | None) -> None:
    if cause := obstacle(robot):
        raise Refusal(cause)


def is_like_built_in(robot: RobotRow) -> bool:
    return bool(findings(robot).get("default") == _BUILT_IN["default"])


def is_tuned(robot: RobotRow) -> bool:
    """Whether a search has found a tuning for the files that it has now."""
    return robot.tuned is not None and robot.tuned["files_sha256"] == findings(robot).get("files_sha256")


def default_of(robot: RobotRow | None) -> Values:
    """What a search found, or else what is scaled from its model."""
    require_simulated(robot)
    found = robot.tuned["values"] if robot and robot.tuned and is_tuned(robot) else {}
    values: Values = findings(robot)["default"] | found
    return values
