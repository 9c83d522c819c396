"""Let a session be left out or moved, and a score be the grade of a muscle group."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def _key(table: str, column: str, target: str, ondelete: str | None = None) -> sa.ForeignKeyConstraint:
    name = op.f(f"fk_{table}_{column}")
    return sa.ForeignKeyConstraint([column], [f"{target}.id"], name=name, ondelete=ondelete)


def _add_mendings() -> None:
    op.add_column("sessions", sa.Column("left_out", sa.Boolean(), server_default=sa.false(), nullable=False))
    op.add_column("sessions", sa.Column("moved", sa.Boolean(), server_default=sa.false(), nullable=False))
    op.add_column("sessions", sa.Column("moved_from_id", sa.Integer(), nullable=True))
    op.add_column("sessions", sa.Column("moved_tunings", sa.JSON(none_as_null=True), nullable=True))
    op.create_table(
        "mendings",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("session_id", sa.Integer(), nullable=False),
        sa.Column("author_id", sa.Integer(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("from_patient_id", sa.Integer(), nullable=True),
        sa.Column("to_patient_id", sa.Integer(), nullable=True),
        _key("mendings", "session_id", "sessions", "CASCADE"),
        _key("mendings", "author_id", "users"),
        _key("mendings", "from_patient_id", "patients", "SET NULL"),
        _key("mendings", "to_patient_id", "patients", "SET NULL"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_mendings")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_mendings_session_id"), "mendings", ["session_id"])
    op.create_table(
        "former_treatments",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("patient_id", sa.Integer(), nullable=False),
        sa.Column("session_id", sa.Integer(), nullable=True),
        sa.Column("treatment", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("reading_limits", sa.JSON(none_as_null=True), nullable=False),
        _key("former_treatments", "patient_id", "patients", "CASCADE"),
        _key("former_treatments", "session_id", "sessions", "SET NULL"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_former_treatments")),
        sa.UniqueConstraint(
            "patient_id", "session_id", name=op.f("uq_former_treatments_patient_id_session_id")
        ),
        sqlite_autoincrement=True,
    )


def _tie_reanalyses_to_sessions() -> None:
    """Each was entered in the audit log as it was submitted, and that entry names its session."""
    op.add_column("jobs", sa.Column("about_session", sa.Integer(), nullable=True))
    shared = [("user_id", sa.Integer), ("created_at", sa.DateTime)]
    jobs = sa.table(
        "jobs", *map(sa.column, ("id", "kind", "about_session")), *(sa.column(*each) for each in shared)
    )
    audit = sa.table(
        "audit", *map(sa.column, ("action", "session_id")), *(sa.column(*each) for each in shared)
    )
    db = op.get_bind()
    entries = db.execute(sa.select(audit).where(audit.c.action == "session.reanalyse")).all()
    for job in db.execute(sa.select(jobs).where(jobs.c.kind == "reanalysis")).all():
        if own := [
            (abs(e.created_at - job.created_at), e.session_id) for e in entries if e.user_id == job.user_id
        ]:
            db.execute(jobs.update().where(jobs.c.id == job.id).values(about_session=min(own)[1]))


def _add_grades() -> None:
    """SQLite rebuilds the table, and would then give the ids of deleted scores out again."""
    db, where = op.get_bind(), "WHERE name = 'outcome_scores'"
    last_id = db.dialect.name == "sqlite" and db.scalar(sa.text(f"SELECT seq FROM sqlite_sequence {where}"))
    with op.batch_alter_table("outcome_scores", table_kwargs={"sqlite_autoincrement": True}) as scores:
        scores.alter_column("value", existing_type=sa.Double(), nullable=True)
        for name in ("grade", "muscle", "side"):
            scores.add_column(sa.Column(name, sa.Text(), nullable=True))
    if last_id:
        db.execute(sa.text(f"DELETE FROM sqlite_sequence {where}"))
        db.execute(sa.text("INSERT INTO sqlite_sequence VALUES ('outcome_scores', :id)"), {"id": last_id})


def upgrade() -> None:
    _add_mendings()
    _tie_reanalyses_to_sessions()
    _add_grades()
