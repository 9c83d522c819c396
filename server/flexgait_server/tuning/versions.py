"""A patient's immutable versions. `lines.py` says which line of them counts in a robot."""

from collections.abc import Mapping

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flexgait.tuning import SCHEMA, complete_tuning
from flexgait_server.kit.errors import Conflict, NotFound
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.service import lock_patient
from flexgait_server.runner.inputs import Values
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.tuning.tables import CoreRow, ProposalRow, VersionRow, todays_values
from flexgait_server.tuning.wording import group_order


def difference(before: Mapping[str, float], after: Mapping[str, float]) -> list[Json]:
    """`key`, `before` and `after` of each value that differs, in the order of the form."""
    old, new = todays_values(before), todays_values(after)
    changed = [key for key in SCHEMA if old[key] != new[key]]
    keys = sorted(changed, key=lambda key: group_order(SCHEMA[key].group))
    return [{"key": key, "before": old[key], "after": new[key]} for key in keys]


def newest(db: Session, patient_id: int, line: int | None) -> VersionRow | None:
    of_line = select(VersionRow).filter_by(patient_id=patient_id, line=line)
    return db.scalar(of_line.order_by(VersionRow.number.desc()).limit(1))


def current_version(db: Session, patient_id: int, line: int | None = None) -> VersionRow:
    """Of the shared line, whose first holds the defaults, or of another that has begun."""
    if version := newest(db, patient_id, line):
        return version
    lock_patient(db, patient_id)
    if (version := newest(db, patient_id, line)) is None:
        version = VersionRow(patient_id=patient_id, number=1, reason="The defaults", tuning=complete_tuning())
        db.add(version)
        db.flush()
    return version


def find_version(db: Session, patient_id: int, number: int) -> VersionRow:
    current_version(db, patient_id)
    if (version := db.scalar(select(VersionRow).filter_by(patient_id=patient_id, number=number))) is None:
        raise NotFound(f"This patient's tuning has no version {number}.")
    return version


def next_number(db: Session, patient_id: int) -> int:
    """Above every number that a core may ever have been given for this patient."""
    set_aside = db.scalar(select(func.max(ProposalRow.version)).filter_by(patient_id=patient_id))
    stored = db.scalar(select(func.max(VersionRow.number)).filter_by(patient_id=patient_id))
    return max(stored or 1, set_aside or 0) + 1


def lines_by_number(db: Session, patient_id: int) -> dict[int, int | None]:
    sent = select(ProposalRow.version, ProposalRow.line).filter_by(patient_id=patient_id)
    stored = select(VersionRow.number, VersionRow.line).filter_by(patient_id=patient_id)
    return {number: line for number, line in (*db.execute(sent), *db.execute(stored)) if number}


def line_of(db: Session, core: CoreRow) -> int | None:
    """The one that it runs on. Not for a session that was moved."""
    first = select(VersionRow.line).filter_by(patient_id=core.patient_id, number=core.first_version)
    return db.scalar(first)


def values_by_number(db: Session, patient_id: int) -> dict[int, Values]:
    """Every tuning that may have governed one of this patient's sessions, if only for an instant."""
    sent = db.scalars(select(ProposalRow).filter_by(patient_id=patient_id))
    versions = db.scalars(select(VersionRow).filter_by(patient_id=patient_id))
    stored = {row.version: row.tuning for row in sent if row.version}
    stored |= {row.number: row.tuning for row in versions}
    return {number: todays_values(tuning) for number, tuning in stored.items()}


def values_of_session(db: Session, session: SessionRow) -> dict[int, Values]:
    """What the version numbers in a session's samples stand for, also once it is another patient's."""
    if session.moved:
        return {int(number): todays_values(each) for number, each in (session.moved_tunings or {}).items()}
    return values_by_number(db, session.patient_id) if session.patient_id else {}


def require_current(db: Session, current: VersionRow, base_version: int) -> VersionRow:
    """The current version, or a conflict that holds what has changed since `base_version`."""
    if base_version == current.number:
        return current
    base = db.scalar(select(VersionRow).filter_by(patient_id=current.patient_id, number=base_version))
    but = f"the patient is on version {current.number}"
    if base and base.line != current.line:
        but = f"that is for another robot. In this one {but}"
    raise Conflict(
        f"This change is based on version {base_version}, but {but}.",
        version=current.number,
        changes=difference(base.tuning, current.tuning) if base else [],
    )
