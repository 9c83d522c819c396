"""The names of a text table's columns, from a header of one row or several."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate

from flexgait.logs.base.units import split_unit, unit_named
from flexgait.logs.sources import numbers

_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")  # as East Asian keyboards type them
_MOST_GROUP_ROWS = 3
_APDM_MARK, _APDM_LABEL_AT = "format=7", 3


def cleaned(cells: Sequence[str]) -> list[str]:
    names = [re.sub(r"^'(?=[=+@-])", "", cell.strip()).translate(_WIDE_BRACKETS) for cell in cells]
    return [re.sub(r"^(#|//|%)\s*", "", names[0]), *names[1:]]


def _filled(cells: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in cells if not numbers.is_absent(cell)]


def are_units(cells: Sequence[str], least_share: float = 0.5) -> bool:
    filled = _filled(cells)
    return sum(bool(unit_named(cell.strip("()[]"))) for cell in filled) > least_share * len(filled)


def are_axes(cells: Sequence[str]) -> bool:
    """Whether a row holds x, y and z several times, and little else."""
    filled = [cell.lower() for cell in _filled(cells)]
    return filled.count("x") > 1 and 2 * sum(cell in ("x", "y", "z") for cell in filled) > len(filled)


def with_units(names: Sequence[str], units: Sequence[str]) -> list[str]:
    named = list(names)
    for column, unit in enumerate(units[: len(names)]):
        if not numbers.is_absent(unit) and not split_unit(names[column], suffixes=False)[1]:
            named[column] += f" ({unit.strip().strip('()[]')})"
    return named


def qualified(names: list[str], above: Sequence[Sequence[str]]) -> list[str]:
    """Names that repeat get the groups above them: `X` under `Gyroscope` under `Pelvis`.

    A group stands over its first column, as a spreadsheet saves a merged cell, or over each.
    """
    rows = [[*cleaned(row), *[""] * len(names)][: len(names)] for row in above[-_MOST_GROUP_ROWS:]]
    if len(rows) > 1 and rows[-2][0].lower().replace(" ", "") == _APDM_MARK:
        return _under(_apdm_sensors(*rows[-2:]), _under(rows[-1], names), every=True)
    for row in reversed(rows):
        if _repeats(longer := _under(row, names)) >= _repeats(names) or _repeats(names) < 2:
            break
        names = longer
    return names


def _repeats(names: Sequence[str]) -> int:
    return sum(count - 1 for name, count in Counter(names).items() if name)


def _under(row: Sequence[str], names: Sequence[str], every: bool = False) -> list[str]:
    counts = Counter(names)
    groups: Iterator[str] = accumulate(row, lambda group, cell: cell or group)
    return [
        f"{group} {name}".strip() if name and (every or counts[name] > 1 or len(name) == 1) else name or own
        for name, own, group in zip(names, row, groups, strict=True)
    ]


def _apdm_sensors(top: Sequence[str], kinds: Sequence[str]) -> list[str]:
    """APDM writes a sensor's number over its first column, and its label a little further on."""
    sensors = [""] * len(top)
    for at, kind in enumerate(kinds):
        if kind.lower() == "accelerometer":
            sensors[at] = "".join(top[at + _APDM_LABEL_AT : at + _APDM_LABEL_AT + 1]) or top[at]
    return sensors
