"""Hand an approved tuning to the core. The analyser `tuning` reports what becomes of it."""

import time

from flexgait_server.errors import Conflict
from flexgait_server.runner.remote_core import RemoteCore
from flexgait_server.runner.run import Run
from flexgait_server.workers.task import describe


def handle(run: Run, values: dict[str, float], version: int, replaces: int, deadline_s: float) -> None:
    """`replaces` is the version that the server believed to govern when the change was approved."""
    try:
        if (core := run.source.core) is None:
            raise Conflict("This session cannot be tuned.")
        if time.monotonic() >= deadline_s:
            raise Conflict("The approval reached the session too late.")
        if (governing := core.tuning_status.version) != replaces:
            raise Conflict(f"The robot had meanwhile gone from version {replaces} to version {governing}.")
        if isinstance(core, RemoteCore):
            core.apply_tuning(values, version, deadline_s)
        else:
            core.apply_tuning(values, version)
    except Exception as error:
        run.emit("tuning_refused", version=version, detail=describe(error))
