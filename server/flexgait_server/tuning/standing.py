"""What is known of a version: whether it is shown safe or suspended, and whether it has walked."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flexgait.tuning import complete_tuning
from flexgait_server.kit.jsonable import Json
from flexgait_server.robots.examination import default_of
from flexgait_server.robots.tables import RobotRow
from flexgait_server.runner.inputs import OwedRehearsal, Values
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.steps.tables import StepRow
from flexgait_server.tuning import versions
from flexgait_server.tuning.tables import CheckRow, CoreRow, ProposalRow, VersionRow
from flexgait_server.tuning.wearer import conditions_of, wearer, with_robot_files

_DEFAULTS = complete_tuning()
_SHORTER = {"gait": 2 / 3, "rolling": 3 / 4}


def shortened(defaults: Values) -> Values:
    """What is left to try once a robot's defaults have failed."""
    values = dict(defaults)
    for group, share in _SHORTER.items():
        longest = values[f"{group}.longest_step"] = round(share * defaults[f"{group}.longest_step"], 2)
        values[f"{group}.step_length"] = min(defaults[f"{group}.step_length"], longest)
    return values


class Standing:
    """The checks of one of a patient's lines, as they are now. Values are as `todays_values` gives them."""

    def __init__(self, db: Session, patient_id: int, line: int | None = None) -> None:
        lines, values = versions.lines_by_number(db, patient_id), versions.values_by_number(db, patient_id)
        self.values = {number: values[number] for number, its_line in lines.items() if its_line == line}
        newest_first = select(CheckRow).filter_by(patient_id=patient_id).order_by(CheckRow.id.desc())
        checks = db.scalars(newest_first.execution_options(populate_existing=True))
        self.checks = [check for check in checks if check.version in self.values]

    def _about(self, values: Values) -> list[CheckRow]:
        return [check for check in self.checks if self.values.get(check.version) == values]

    def suspension(self, values: Values) -> CheckRow | None:
        """It lasts until these values have passed a later rehearsal."""
        last = next((each for each in self._about(values) if each.suspends or each.state == "passed"), None)
        return last if last and last.suspends else None

    def latest(self, values: Values, conditions: Json) -> CheckRow | None:
        """The last word on these values for that patient and robot. A fall speaks for any."""
        worn = wearer(conditions)
        return next((each for each in self._about(values) if each.conditions in (worn, None)), None)

    def has_passed_in(self, values: Values, robot_id: int) -> bool:
        """With whichever files and measurements, and under whichever release."""
        passed = (each.conditions or {} for each in self._about(values) if each.state == "passed")
        return any((each.get("robot") or {}).get("id") == robot_id for each in passed)

    def shown_safe(self, values: Values, conditions: Json) -> bool:
        if check := self.latest(values, conditions):
            return check.state == "passed"
        return needs_no_rehearsal(values, conditions)


def needs_no_rehearsal(values: Values, conditions: Json) -> bool:
    """The defaults in the built-in exoskeleton, which `benchmarks.rehearsal` rehearses for every size.

    It does not try legs whose lengths were measured.
    """
    measured = any(conditions["measurements"].get(name) for name in ("thigh_m", "shank_m"))
    return values == _DEFAULTS and conditions["robot"] is None and not measured


def last_that_walked(db: Session, patient_id: int, line: int | None = None) -> int | None:
    """The line's newest version on which the patient took a step, if it was not undone or suspended."""
    governing = func.coalesce(
        StepRow.data["tuning_version"].as_integer(), CoreRow.good_version, CoreRow.first_version
    )
    stepped = (
        select(governing)
        .select_from(CoreRow)
        .join(SessionRow)
        .join(StepRow, StepRow.session_id == CoreRow.session_id)
        .where(SessionRow.patient_id == patient_id, ~SessionRow.moved)
    )
    undone = select(ProposalRow.version).filter_by(patient_id=patient_id, state="reverted")
    standing = Standing(db, patient_id, line)
    walked = set(db.scalars(stepped.distinct())).difference(db.scalars(undone)).intersection(standing.values)
    return max((each for each in walked if not standing.suspension(standing.values[each])), default=None)


def owed_by(
    db: Session, session: SessionRow, version: VersionRow, robot: RobotRow | None
) -> OwedRehearsal | None:
    """The rehearsal that a starting session must make before anything moves, if its version needs one."""
    values, conditions = version.values, conditions_of(session.measurements, robot)
    if Standing(db, version.patient_id, version.line).shown_safe(values, conditions):
        return None
    db.add(CheckRow(**session.ids, version=version.number, conditions=conditions))
    default = default_of(robot if version.line else None)
    untuned = values in (default, shortened(default))
    return OwedRehearsal(with_robot_files(db, conditions), values, version.number, untuned)
