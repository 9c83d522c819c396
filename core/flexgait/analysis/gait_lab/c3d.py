"""C3D files, through ezc3d."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from flexgait.analysis.gait_lab.c3d_plates import read_plates
from flexgait.analysis.gait_lab.trial import Trial, metres_per, named_markers
from flexgait.errors import LogError
from flexgait.logs.base.extras import require
from flexgait.logs.base.files import cause

_KEY = 0x50  # the second byte of every C3D file
_BLOCK = 512
_PLATE_TYPES = (1, 2, 3, 4)
_MOST_PARAMETER_VALUES = 1_000_000  # the format gives its parameters 255 blocks at most
_INTEL, _MIPS = b"T", b"V"  # processor types: MIPS is big-endian, and only Intel puts a float's sign last


def read_c3d(path: Path) -> Trial:
    _check_length(path)
    _check_parameters(path)
    try:
        file = _open(path, with_plates=True)
    except LogError as error:
        return _without_plates(_open(path, with_plates=False), path, error.__cause__)
    trial = _markers(file, path)
    try:
        return replace(trial, plates=read_plates(file, _unit(file, path)))
    except ValueError as error:
        return _without_plates(file, path, error)


def _open(path: Path, with_plates: bool) -> Any:
    ezc3d = require("ezc3d", "c3d", "Reading a C3D file")
    try:
        return ezc3d.c3d(str(path), extract_forceplat_data=with_plates)
    except (OSError, ValueError, RuntimeError, IndexError, MemoryError) as error:
        raise LogError(f"{path.name} cannot be read as C3D: {cause(error)}.") from error


def _unit(file: Any, path: Path) -> float:
    points = file["parameters"]["POINT"]["UNITS"]["value"]
    return metres_per(next(iter(points), ""), path.name, file["data"]["points"][:3].transpose(1, 2, 0))


def _markers(file: Any, path: Path) -> Trial:
    header, point = file["header"]["points"], file["parameters"]["POINT"]
    if not header["frame_rate"] > 0:
        raise LogError(f"{path.name} gives no frame rate.")
    paths = _unit(file, path) * file["data"]["points"][:3].transpose(1, 2, 0)
    labels = [label for key in sorted(point) if key.startswith("LABELS") for label in point[key]["value"]]
    count = min(len(labels), len(paths))
    time = (header["first_frame"] + np.arange(paths.shape[1])) / header["frame_rate"]
    return Trial(time, named_markers(labels[:count], paths[:count]))


def _without_plates(file: Any, path: Path, error: BaseException | None) -> Trial:
    kinds = file["parameters"].get("FORCE_PLATFORM", {}).get("TYPE", {}).get("value", [])
    other = [kind for kind in kinds if kind not in _PLATE_TYPES]
    why = f"one is of type {other[0]}, and only types 1 to 4 are read" if other else error
    note = f"The force plates of {path.name} are left out: {why}. Give their forces as a MOT file."
    return replace(_markers(file, path), notes=(note,))


def _check_length(path: Path) -> None:
    """ezc3d reads past the end of a file that was cut, so compare its size with what its header promises."""
    with path.open("rb") as file:
        header = file.read(_BLOCK)
        if len(header) < _BLOCK or header[1] != _KEY or header[0] < 1:
            raise LogError(f"{path.name} is not a C3D file.")
        file.seek((header[0] - 1) * _BLOCK)
        processor = file.read(4)[3:]
    words = np.frombuffer(header, ">u2" if processor == _MIPS else "<u2", 9).tolist()
    _, points, analogs, first, last, _, *scale, data_block = words
    value_size = 4 if scale[1 if processor == _INTEL else 0] & 0x8000 else 2  # a negative scale marks floats
    promised = (data_block - 1) * _BLOCK + (last - first + 1) * (4 * points + analogs) * value_size
    if path.stat().st_size < promised:
        raise LogError(f"{path.name} was cut short: it has {path.stat().st_size:,} of {promised:,} bytes.")


def _check_parameters(path: Path) -> None:
    """ezc3d reads as many values as a parameter's dimensions promise, also past the end of the file."""
    values = 0
    with path.open("rb") as file:
        file.seek((file.read(1)[0] - 1) * _BLOCK)
        is_big_endian = file.read(4)[3:] == _MIPS
        while name_length := abs(int.from_bytes(file.read(1), signed=True)):
            is_group = int.from_bytes(file.read(1), signed=True) < 0
            at = file.seek(name_length, 1)
            to_next, _, rank = file.read(2), file.read(1), int.from_bytes(file.read(1))
            values += 1 if is_group else math.prod(max(size, 1) for size in file.read(rank))
            if values > _MOST_PARAMETER_VALUES:
                raise LogError(
                    f"The parameters of {path.name} pass the limit of {_MOST_PARAMETER_VALUES:,} values."
                )
            if not (step := int.from_bytes(to_next, "big" if is_big_endian else "little")):
                return
            file.seek(at + step)
