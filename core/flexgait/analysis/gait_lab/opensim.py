"""OpenSim's text files: TRC for markers, and MOT or STO for ground forces."""

import csv
import re
from collections.abc import Container
from itertools import dropwhile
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
_C3D_NAME = re.compile(r"([fpm])(\d+)[_. ]?([123xyz])")  # as OpenSim's C3D reader names plate 1's: f1_1
_ROUNDING = 0.0011  # s: times are often written to the millisecond


class _Line(NamedTuple):
    number: int
    cells: list[str]
    is_spaced: bool

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def holds_values(self) -> bool:
        words = " ".join(self.cells).split()
        return sum(map(numbers.is_number, words)) > 1 or all(map(numbers.is_number, words))

    def starts(self, word: str) -> bool:
        return self.filled[0].lower().replace(" ", "").startswith(word)


def read_trc(path: Path) -> Trial:
    lines = _lines(path, "frame")
    at = next((index for index, line in enumerate(lines) if line.starts("datarate")), None)
    if at is None or len(lines) < at + 5 or not lines[at + 2].starts("frame"):
        raise LogError(f"{path.name} is not a TRC file: it needs a DataRate line, a Frame# line and frames.")
    header = _trc_header(lines[at], lines[at + 1])
    labels = lines[at + 2].filled[2:]
    if len(labels) > _MOST_MARKERS:
        raise LogError(f"{path.name} has {len(labels):,} markers; the limit is {_MOST_MARKERS:,}.")
    rows = _from_first_number(lines[at + 3 :])
    names = ["Frame#", "Time", *(f"{label} {axis}" for label in labels for axis in "XYZ")]
    # A row ends early if its last markers were not seen. Spaces cannot show which ones were not.
    values = _numbers(path, rows, names, fewest=len(names) if lines[at].is_spaced else 2)
    _check_count(path, header.get("numframes", ""), len(rows))
    paths = values[:, 2:].reshape(len(rows), len(labels), 3).swapaxes(0, 1)
    paths = paths * metres_per(header.get("units", ""), path.name, paths)
    return Trial(_clock(path, rows, values[:, 1]), named_markers(labels, paths))


def _trc_header(keys: _Line, values: _Line) -> dict[str, str]:
    """The two lines may be padded unalike. Only if a value is left out does its place count."""
    names, words = ([word.lower() for word in " ".join(line.cells).split()] for line in (keys, values))
    if len(names) != len(words):
        names, words = [cell.lower().replace(" ", "") for cell in keys.cells], values.cells
    return dict(zip(names, words, strict=False))


def read_mot(path: Path) -> tuple[Plate, ...]:
    """One plate for each `NAME_vx/vy/vz` with its `NAME_px/py/pz`, and its torque if there is one."""
    lines = _lines(path, "time")
    at = next((index for index, line in enumerate(lines) if line.filled[0].lower() == "time"), None)
    if at is None or len(lines) < at + 3:
        raise LogError(f"{path.name} is not a MOT file: it needs a line that starts with 'time', and rows.")
    written = lines[at].filled
    names, rows = [_usual_name(cell.lower()) for cell in written], _from_first_number(lines[at + 1 :])
    used = [index for index, name in enumerate(names) if not index or name.endswith(("x", "y", "z"))]
    values = _numbers(path, rows, written, fewest=used[-1] + 1, used=set(used))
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
            plates.append((force, point, _torque(path, values, names, stem, repeat)))
    if not plates:
        raise LogError(
            f"{path.name} has no ground force, such as ground_force_vx. Its columns are {listed(names)}."
        )
    metres = _length_unit(plates)
    return tuple(_plate(time, force, metres * point, metres * torque) for force, point, torque in plates)


def _usual_name(name: str) -> str:
    if not (found := _C3D_NAME.fullmatch(name)) or name[-2:].isdigit():
        return name
    kind, plate, axis = found.groups()
    return f"plate{plate}_{kind.replace('f', 'v')}{axis.translate(str.maketrans('123', 'xyz'))}"


def _length_unit(plates: list[tuple[Floats, Floats, Floats]]) -> float:
    """The file names none. OpenSim's tools work in m, and its C3D reader keeps the mm and N.mm."""
    force, point, torque = (np.nan_to_num(np.concatenate(each)) for each in zip(*plates, strict=True))
    size = np.linalg.norm(force, axis=1)
    loaded = size > 0.5 * size.max()
    reach = np.abs(np.hstack([point[loaded], torque[loaded] / size[loaded, None]])).max(axis=1)
    return 0.001 if loaded.any() and np.median(reach) > _FURTHEST_COP else 1.0


def _plate(time: Floats, force: Floats, point: Floats, torque: Floats) -> Plate:
    """Exporters blank the centre of pressure of a light force, whose moment is part of the plate's zero."""
    size = np.nan_to_num(np.linalg.norm(force, axis=1))
    is_blank, loaded = ~np.nan_to_num(point).any(axis=1), size > 0.5 * size.max()
    if (known := loaded & np.isfinite(point).all(axis=1)).any():
        point = np.where(np.c_[is_blank & (size < 0.2 * size.max())], np.median(point[known], axis=0), point)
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
            lines.append(_Line(number, cells, separator is None))
    return lines


def _from_first_number(lines: list[_Line]) -> list[_Line]:
    """Axes and units may stand between the columns' names and their values."""
    return list(dropwhile(lambda line: not line.holds_values, lines))


def _numbers(
    path: Path, rows: list[_Line], names: list[str], fewest: int, used: Container[int] | None = None
) -> Floats:
    if not rows:
        raise LogError(f"{path.name} has no rows of numbers.")
    check_columns(len(names))
    check_values(len(rows) * len(names), path.stat().st_size)
    values = np.full((len(rows), len(names)), np.nan)
    decimal = numbers.decimal_mark(cell for line in rows for cell in line.cells)
    if decimal is None:  # all are like 1,500 or 1.500, the times too, and so the mark is a decimal one
        decimal = "," if any("," in cell for line in rows for cell in line.cells) else "."
    for row, line in zip(values, rows, strict=True):
        where = f"{path.name}, line {line.number}"
        words = line.cells if len(line.cells) == len(names) else " ".join(line.cells).split()
        is_padded = len(words) == len(names) and not 2 <= len(line.cells) <= len(names)
        cells = words if is_padded else line.cells
        if not fewest <= len(cells) <= len(names):
            raise LogError(f"{where}: {len(cells)} values for {len(names)} columns.")
        for column, cell in enumerate(cells):
            if used is not None and column not in used:
                continue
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
