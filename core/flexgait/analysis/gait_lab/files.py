"""Opening a trial's files by their kind."""

from pathlib import Path

from flexgait.analysis.gait_lab.c3d import read_c3d
from flexgait.analysis.gait_lab.opensim import read_mot, read_trc
from flexgait.analysis.gait_lab.trial import Trial
from flexgait.errors import LogError
from flexgait.logs.base.files import PathLike
from flexgait.table import Floats

_MOST_BYTES = 256 << 20
_MOST_HOURS = 2
_MOST_RATE_HZ = 100_000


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
    for file in map(Path, filter(None, (markers, forces))):
        if file.stat().st_size > _MOST_BYTES:
            raise LogError(f"{file.name} is larger than the limit of {_MOST_BYTES >> 20} MB.")
        if not file.is_file():
            raise LogError(f"{file.name} is not a regular file.")
    trial = readers[path.suffix.lower()](path)
    if len(trial.time) < 3:
        raise LogError(f"{path.name} holds fewer than 3 frames.")
    _check_clock(trial.time, path)
    plates = read_mot(Path(forces)) if forces else trial.plates
    for plate in plates:
        _check_clock(plate.time, Path(forces or path))
    return Trial(trial.time, trial.markers, plates, () if forces else trial.notes)


def _check_clock(time: Floats, path: Path) -> None:
    if len(time) > 1 and not (len(time) - 1) / _MOST_RATE_HZ <= time[-1] - time[0] <= _MOST_HOURS * 3600:
        raise LogError(
            f"The times in {path.name} are beyond the limits of {_MOST_HOURS} hours and {_MOST_RATE_HZ:,} "
            "samples a second. Check its rate, and its first and last time."
        )
