"""Write a recording as one table."""

from pathlib import Path

from flexgait_server.workers.task import Report


def write_samples(
    _: Report, folder: Path, path: Path, start_s: float | None, end_s: float | None
) -> tuple[str, ...]:
    """Returns what was found damaged, and so left out."""
    import numpy as np

    from flexgait.logs import Recording, TableWriter
    from flexgait.table import Table

    recording = Recording(folder)
    with TableWriter(path) as writer:
        writer.write(Table(recording.names, np.empty((0, len(recording.names))), recording.labels))
        for chunk in recording.chunks(None, start_s, end_s):
            writer.write(chunk)
    return recording.damage
