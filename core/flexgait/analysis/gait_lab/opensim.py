"""OpenSim's text files: TRC for markers, and MOT or STO for ground forces."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from flexgait.analysis.gait_lab.trial import Plate, Trial, metres_per, named_markers
from flexgait.errors import LogError
from flexgait.logs.base.limits import check_columns, check_values
from flexgait.logs.base.wording import listed
from flexgait.logs.sources import numbers
from flexgait.table import Floats
from flexgait.text_files import PADDING, encoding_of

_MOST_MARKERS = 1000
_MOST_PLATES = 64
_STRAY = str.maketrans("", "", PADDING)
_FURTHEST_COP = 50.0  # m from the origin: beyond it the file is in mm
_ROUNDING = 0.0011  # s: times are often written to the millisecond


class _Line(NamedTuple):
    number: int
    cells: list[str]

    def starts(self, word: str) -> bool:
        return self.cells[0].lower().replace(" ", "").startswith(word)


def read_trc(path: Path) -> Trial:
    lines = _lines(path, "frame")
    at = next((index for index, line in enumerate(lines) if line.starts("datarate")), None)
    if at is None or len(lines) < at + 5 or not lines[at + 2].starts("frame"):
        raise LogError(f"{path.name} is not a TRC file: it needs a DataRate line, a Frame# line and frames.")
    header = dict(zip(map(str.lower, lines[at].cells), lines[at + 1].cells, strict=False))
    labels = [cell for cell in lines[at + 2].cells[2:] if cell]
    if len(labels) > _MOST_MARKERS:
        raise LogError(f"{path.name} has {len(labels):,} markers; the limit is {_MOST_MARKERS:,}.")
    rows = lines[at + 3 :] if lines[at + 3].cells[0].isdigit() else lines[at + 4 :]
    names = ["Frame#", "Time", *(f"{label} {axis}" for label in labels for axis in "XYZ")]
    values = _numbers(path, rows, names, fewest=2)  # a row ends early if its last markers were not seen
    _check_count(path, header.get("numframes", ""), len(rows))
    scale = metres_per(header.get("units", ""), path.name)
    paths = scale * values[:, 2:].reshape(len(rows), len(labels), 3).swapaxes(0, 1)
    return Trial(_clock(path, rows, values[:, 1]), named_markers(labels, paths))


def read_mot(path: Path) -> tuple[Plate, ...]:
    """One plate for each `NAME_vx/vy/vz` with its `NAME_px/py/pz`, and its torque if there is one."""
    lines = _lines(path, "time")
    at = next((index for index, line in enumerate(lines) if line.cells[0].lower() == "time"), None)
    if at is None or len(lines) < at + 3:
        raise LogError(f"{path.name} is not a MOT file: it needs a line that starts with 'time', and rows.")
    names, rows = [cell.lower() for cell in lines[at].cells], lines[at + 1 :]
    values = _numbers(path, rows, names, fewest=len(names))
    for line in lines[:at]:
        if promised := re.fullmatch(r"(?:nrows|datarows)[= ]*(\d+)", "".join(line.cells).lower()):
            _check_count(path, promised[1], len(rows))
    time = _clock(path, rows, values[:, 0])
    if sum(name.endswith("vx") for name in names) > _MOST_PLATES:
        raise LogError(f"{path.name} has over {_MOST_PLATES} ground forces, which is the limit.")
    plates = []
    for index, name in enumerate(names):
        if name.endswith("vx"):
            stem, repeat = name[:-2], names[:index].count(name)  # old files use the same names for both feet
            force, point = (_vector(path, values, names, stem + kind, repeat) for kind in "vp")
            if force is None or point is None:
                raise LogError(f"{path.name} has {name}, but no centre of pressure {stem}px/py/pz.")
            plates.append(_plate(path, time, force, point, _torque(path, values, names, stem, repeat)))
    if not plates:
        raise LogError(
            f"{path.name} has no ground force, such as ground_force_vx. Its columns are {listed(names)}."
        )
    return tuple(plates)


def _plate(path: Path, time: Floats, force: Floats, point: Floats, torque: Floats) -> Plate:
    size = np.nan_to_num(np.linalg.norm(force, axis=1))
    loaded = size > 0.5 * size.max()
    if loaded.any() and np.median(np.nan_to_num(np.abs(point[loaded])).max(axis=1)) > _FURTHEST_COP:
        raise LogError(f"The centres of pressure in {path.name} seem to be in mm. They must be in m.")
    moment = np.where(size[:, None] > 0.0, np.cross(point, force) + np.nan_to_num(torque), 0.0)
    return Plate(time, force, moment)


def _vector(path: Path, values: Floats, names: list[str], stem: str, repeat: int) -> Floats | None:
    found = [[index for index, name in enumerate(names) if name == stem + axis][repeat:] for axis in "xyz"]
    if any(found) and not all(found):
        raise LogError(f"{path.name} has some but not all of {stem}x, {stem}y and {stem}z.")
    return values[:, [each[0] for each in found]] if all(found) else None


def _torque(path: Path, values: Floats, names: list[str], stem: str, repeat: int) -> Floats:
    for name in (stem.replace("force", "torque"), stem.replace("force", "moment") + "m", stem + "m"):
        if (torque := _vector(path, values, names, name, repeat)) is not None:
            return torque
    return np.zeros((len(values), 3))


def _lines(path: Path, first_column: str) -> list[_Line]:
    """The lines that hold anything, split as the line of column names is, without their empty ends."""
    raw = path.read_bytes()
    text = raw.decode(encoding_of(raw), errors="replace")
    texts = re.split(r"\r*\n|\r", text.translate(_STRAY))
    heading = next((each for each in texts if each.lower().lstrip(' "').startswith(first_column)), "\t")
    separator = next((mark for mark in "\t;," if mark in heading), None)
    lines = []
    for number, each in enumerate(texts, start=1):
        try:
            cells = next(csv.reader([each], delimiter=separator)) if separator else each.split()
        except csv.Error as error:
            raise LogError(f"{path.name}, line {number}: {error}.") from None
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            lines.append(_Line(number, cells))
    return lines


def _numbers(path: Path, rows: list[_Line], names: list[str], fewest: int) -> Floats:
    check_columns(len(names))
    check_values(len(rows) * len(names), path.stat().st_size)
    values = np.full((len(rows), len(names)), np.nan)
    decimal = numbers.decimal_mark(cell for line in rows for cell in line.cells)
    if decimal is None:  # all are like 1,500 or 1.500, the times too, and so the mark is a decimal one
        decimal = "," if any("," in cell for line in rows for cell in line.cells) else "."
    for row, line in zip(values, rows, strict=True):
        where = f"{path.name}, line {line.number}"
        if not fewest <= len(line.cells) <= len(names):
            raise LogError(f"{where}: {len(line.cells)} values for {len(names)} columns.")
        for column, cell in enumerate(line.cells):
            if (value := numbers.parse(cell, decimal)) is None:
                raise LogError(f"{where}, column {names[column]}: {cell[:40]!r} is not a number.")
            row[column] = value
    return np.where(np.isfinite(values), values, np.nan)


def _check_count(path: Path, promised: str, found: int) -> None:
    if promised.isdigit() and found < int(promised):
        raise LogError(
            f"{path.name} holds {found} of the {promised} rows that its header promises. "
            "If it was trimmed on purpose, put the header right."
        )


def _clock(path: Path, rows: list[_Line], time: Floats) -> Floats:
    """The evenly spaced times that these were rounded from, or these if they are uneven."""
    if len(time) > 1 and np.isfinite(time).all():
        count = np.arange(len(time))
        step, start = np.polyfit(count, time, 1)
        if step > 0.0 and np.abs(start + step * count - time).max() < _ROUNDING:
            return np.linspace(time[0], time[-1], len(time))
    if (stuck := np.flatnonzero(~(np.diff(time, prepend=-np.inf) > 0.0))).size:
        line = rows[stuck[0]].number
        raise LogError(f"{path.name}, line {line}: the time is missing or does not increase.")
    return time
