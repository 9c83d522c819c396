"""Every feature's tables, for what must leave none out: a backup, a patient's export, and a new migration.

`python -m flexgait_server.tables MESSAGE` drafts a migration.
"""

import sys

import flexgait_server.actions.tables
import flexgait_server.audit.tables
import flexgait_server.auth.tables
import flexgait_server.gaits.tables
import flexgait_server.mending.tables
import flexgait_server.patients.tables
import flexgait_server.plans.tables
import flexgait_server.record.tables
import flexgait_server.robots.tables
import flexgait_server.sessions.tables
import flexgait_server.steps.tables
import flexgait_server.tuning.tables
import flexgait_server.vitals.tables
import flexgait_server.workers.tables  # noqa: F401
from flexgait_server.store.base import Base
from flexgait_server.store.migrations import draft

METADATA = Base.metadata

if __name__ == "__main__":
    draft(" ".join(sys.argv[1:]))
