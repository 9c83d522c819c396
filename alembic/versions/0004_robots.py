"""Add robots, and the sessions that they stream."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "robots",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("profile", sa.Text(), nullable=True),
        sa.Column("urdf", sa.Text(), nullable=True),
        sa.Column("built_in", sa.Boolean(), nullable=False),
        sa.Column("skeleton", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("mapping", sa.Text(), nullable=True),
        sa.Column("token_digest", sa.Text(), nullable=True),
        sa.Column("token_issued_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_robots")),
        sa.UniqueConstraint("name", name=op.f("uq_robots_name")),
        sa.UniqueConstraint("token_digest", name=op.f("uq_robots_token_digest")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "robot_runs",
        sa.Column("session_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("robot_id", sa.Integer(), nullable=False),
        sa.Column("run", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["robot_id"], ["robots.id"], name=op.f("fk_robot_runs_robot_id"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["session_id"], ["sessions.id"], name=op.f("fk_robot_runs_session_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("session_id", name=op.f("pk_robot_runs")),
        sa.UniqueConstraint("robot_id", "run", name=op.f("uq_robot_runs_robot_id_run")),
    )
