<%!
def bare(code):
    return "\n".join(line for line in code.splitlines() if "# ###" not in line).strip()
%>"""${message}."""

import sqlalchemy as sa
from alembic import op
${imports or ""}
revision = ${repr(up_revision)}
down_revision = ${repr(down_revision)}


def upgrade() -> None:
    ${bare(upgrades or "pass")}
