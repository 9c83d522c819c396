"""Keep what a stored robot is ready for and its default tuning, and which robot a tuning or a gait is for."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.add_column("robots", sa.Column("examination", sa.JSON(none_as_null=True), nullable=True))
    op.add_column("robots", sa.Column("tuned", sa.JSON(none_as_null=True), nullable=True))
    op.add_column("robots", sa.Column("search_id", sa.Integer(), nullable=True))
    op.add_column("tuning_versions", sa.Column("line", sa.Integer(), nullable=True))
    op.add_column("tuning_versions", sa.Column("robot", sa.Text(), nullable=True))
    op.add_column("proposals", sa.Column("line", sa.Integer(), nullable=True))
    op.add_column("gaits", sa.Column("robot", sa.JSON(none_as_null=True), nullable=True))
    op.add_column("plans", sa.Column("had_robot", sa.Boolean(), server_default=sa.false(), nullable=False))
