"""Hand an approved tuning to the core. The analyser `tuning` reports what becomes of it."""

from datetime import UTC, datetime

from flexgait_server.errors import Conflict
from flexgait_server.runner.run import Run
from flexgait_server.workers.task import describe


def handle(run: Run, values: dict[str, float], version: int, replaces: int, expires_at: datetime) -> None:
    """`replaces` is the version that the server believed to govern when the change was approved."""
    try:
        if (core := run.source.core) is None:
            raise Conflict("This session cannot be tuned.")
        if datetime.now(UTC) >= expires_at:
            raise Conflict("The approval reached the session too late.")
        if (governing := core.tuning_status.version) != replaces:
            raise Conflict(f"The robot had meanwhile gone from version {replaces} to version {governing}.")
        core.apply_tuning(values, version)
    except Exception as error:
        run.emit("tuning_refused", version=version, detail=describe(error))
