"""Write a recording as one table."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from flexgait.analysis.gait import Doubt
from flexgait.analysis.pipeline.spoilt_rows import set_aside
from flexgait.logs import Recording, TableWriter
from flexgait.table import Table
from flexgait_server.privacy.recording import ScreenedRecording
from flexgait_server.privacy.screen import Screen


def write_samples(
    folder: Path,
    screen: Screen,
    doubts: Sequence[Doubt],
    path: Path,
    start_s: float | None,
    end_s: float | None,
) -> tuple[str, ...]:
    """Returns what was found damaged, and so left out."""
    recording = ScreenedRecording(Recording(folder), screen)
    heading = Table(recording.names, np.empty((0, len(recording.names))), recording.labels)
    doubts, stored = [doubt for doubt in doubts if doubt.signals], recording.as_stored(recording.names)
    with TableWriter(path) as writer:
        for chunk in chain([heading], recording.chunks(recording.names, start_s, end_s)):
            writer.write(set_aside(chunk, doubts, stored) if doubts else chunk)
    return recording.damage
