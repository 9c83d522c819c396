"""Opening a trial's files by their kind."""

from pathlib import Path

from flexgait.analysis.gait_lab.c3d import read_c3d
from flexgait.analysis.gait_lab.opensim import read_mot, read_trc
from flexgait.analysis.gait_lab.trial import Trial
from flexgait.errors import LogError
from flexgait.logs.files import PathLike


def read_trial(markers: PathLike, forces: PathLike | None = None) -> Trial:
    """Read a C3D file or an OpenSim TRC file, and a MOT or STO file of ground forces in the same frame.

    The forces of that second file take the place of a C3D file's own plates.

    Raises:
        LogError: a file is of another kind, or damaged.
    """
    path = Path(markers)
    readers = {".c3d": read_c3d, ".trc": read_trc}
    if path.suffix.lower() not in readers:
        raise LogError(f"{path.name} is not a marker file: its name must end in .c3d or .trc.")
    trial = readers[path.suffix.lower()](path)
    if len(trial.time) < 3:
        raise LogError(f"{path.name} holds fewer than 3 frames.")
    return Trial(trial.time, trial.markers, read_mot(Path(forces))) if forces else trial
