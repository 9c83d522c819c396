"""Keep with each session what it began with, count a robot's edits, and remember actions."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

_JSON = sa.JSON(none_as_null=True)
_MEASUREMENTS = ("height_m", "mass_kg", "thigh_m", "shank_m")
_TREATMENT = ("affected_side", "goals", "goal_steps", "goal_walking_s")

_sessions = sa.table(
    "sessions",
    *map(sa.column, ("id", "patient_id", "user_id", "source", "source_session_id", "simulated")),
    sa.column("measurements", _JSON),
    sa.column("treatment", _JSON),
    sa.column("clinical_files", sa.Boolean),
)


def upgrade() -> None:
    op.add_column("sessions", sa.Column("treatment", _JSON, nullable=True))
    op.add_column("sessions", sa.Column("stored_robot", sa.Text(), nullable=True))
    op.add_column(
        "sessions", sa.Column("clinical_files", sa.Boolean(), server_default=sa.false(), nullable=False)
    )
    op.add_column("robots", sa.Column("version", sa.Integer(), server_default="1", nullable=False))
    op.create_table(
        "actions",
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("digest", name=op.f("pk_actions")),
    )
    op.create_index(op.f("ix_actions_created_at"), "actions", ["created_at"])
    op.execute(
        "UPDATE sessions SET stored_robot = (SELECT robots.name FROM robots JOIN robot_runs"
        " ON robot_runs.robot_id = robots.id WHERE robot_runs.session_id = sessions.id)"
    )
    _copy_patients(op.get_bind())
    _mark_clinical_files(op.get_bind())


def _copy_patients(db: sa.Connection) -> None:
    """What a patient had then is not known, so their present values stand in."""
    patients = sa.table("patients", *map(sa.column, ("id", *_MEASUREMENTS, *_TREATMENT)))
    for patient in db.execute(sa.select(patients)).mappings().all():
        theirs = _sessions.update().where(_sessions.c.patient_id == patient["id"])
        db.execute(theirs.values(treatment={name: patient[name] for name in _TREATMENT}))
        unmeasured = theirs.where(_sessions.c.measurements.is_(None))
        db.execute(unmeasured.values(measurements={name: patient[name] for name in _MEASUREMENTS}))


def _mark_clinical_files(db: sa.Connection) -> None:
    """An upload counts as a clinician's unless it came from one who has always been an engineer."""
    audit = sa.table("audit", sa.column("action"), sa.column("details", _JSON))
    edits = db.scalars(sa.select(audit.c.details).where(audit.c.action == "user.change"))
    changed_role = {edit.get("user_id") for edit in edits if "role" in edit}
    engineers = set(db.scalars(sa.text("SELECT id FROM users WHERE role = 'engineer'"))) - changed_role
    clinical: set[int] = set()
    for row in db.execute(sa.select(_sessions).order_by(_sessions.c.id)).all():
        of_unknown_origin = row.source_session_id is None and not row.simulated
        is_upload = row.source == "log" and row.user_id not in engineers
        is_rerun = row.source == "session" and (row.source_session_id in clinical or of_unknown_origin)
        if is_upload or is_rerun:
            clinical.add(row.id)
            db.execute(_sessions.update().where(_sessions.c.id == row.id).values(clinical_files=True))
