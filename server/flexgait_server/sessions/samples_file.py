"""Write a recording as one table."""

from pathlib import Path

import numpy as np

from flexgait.logs import Recording, TableWriter
from flexgait.table import Table
from flexgait_server.privacy.recording import ScreenedRecording
from flexgait_server.privacy.screen import Screen


def write_samples(
    folder: Path, screen: Screen, path: Path, start_s: float | None, end_s: float | None
) -> tuple[str, ...]:
    """Returns what was found damaged, and so left out."""
    recording = ScreenedRecording(Recording(folder), screen)
    with TableWriter(path) as writer:
        writer.write(Table(recording.names, np.empty((0, len(recording.names))), recording.labels))
        for chunk in recording.chunks(recording.names, start_s, end_s):
            writer.write(chunk)
    return recording.damage
