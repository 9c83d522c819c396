"""Know whose reasons engineers may read, and give a rejection a cause that they always may."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("proposals", sa.Column("cause", sa.Text(), nullable=True))
    op.add_column(
        "users", sa.Column("was_clinician", sa.Boolean(), server_default=sa.false(), nullable=False)
    )
    users = sa.table("users", sa.column("id"), sa.column("role"), sa.column("was_clinician", sa.Boolean))
    audit = sa.table("audit", sa.column("action"), sa.column("details", sa.JSON))
    edits = op.get_bind().scalars(sa.select(audit.c.details).where(audit.c.action == "user.change"))
    changed_role = [edit["user_id"] for edit in edits if "role" in edit]
    ever = sa.or_(users.c.role != "engineer", users.c.id.in_(changed_role))
    op.get_bind().execute(users.update().where(ever).values(was_clinician=True))
