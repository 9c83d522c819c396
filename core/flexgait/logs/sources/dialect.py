"""Working out how a text table is laid out: its separator, header and title lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from flexgait.errors import LogError
from flexgait.logs.base.limits import check_columns
from flexgait.logs.base.units import split_unit, unit_named
from flexgait.logs.sources import numbers

SEPARATORS = {",": "commas", "\t": "tabs", ";": "semicolons", "|": "bars", " ": "spaces"}
COMMENT_STARTS = ("#", "//", "%")

_HEADER_SEARCH_LINES = 500
_SCORED_LINES = 8
_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")  # as East Asian keyboards type them

_is_number = lru_cache(maxsize=1024)(numbers.is_number)

Row = tuple[int, list[str]]  # the number of its last line, and its cells


@dataclass(frozen=True)
class Layout:
    """The shape of a text table.

    Attributes:
        names: one for each cell of a row, all different; "" for a column without a name.
        skipped_lines: the lines before the first row of samples.
        title: the lines above the header.
    """

    separator: str
    names: tuple[str, ...]
    skipped_lines: int
    title: str


def rows_of(lines: Iterable[str], separator: str, lines_before: int = 0) -> Iterator[Row]:
    """The rows that are not empty."""
    cleaned = (line.strip() + "\n" for line in lines) if separator == " " else lines
    reader = csv.reader(cleaned, delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield lines_before + reader.line_num, cells
    except csv.Error as error:
        raise LogError(f"Line {lines_before + reader.line_num} cannot be read: {error}.") from error


def holds_samples(cells: Sequence[str]) -> bool:
    return not cells[0].startswith(COMMENT_STARTS) and any(map(_is_number, cells))


def _separator(lines: Sequence[str]) -> str:
    """The one that cuts the last lines most cleanly into numbers."""
    sample = [line for line in lines if re.search(r"\d", line)][-_SCORED_LINES:]

    def score(separator: str) -> float:
        try:
            rows = [cells for line in sample for _, cells in rows_of([line], separator)]
        except LogError:
            return 0.0
        cells = [cell for row in rows if len(row) > 1 for cell in row[:200] if cell.strip()]
        return sum(map(_is_number, cells)) ** 2 / max(len(cells), 1)

    return max(SEPARATORS, key=score if sample else "".join(lines[:5]).count)


def _words(cells: Sequence[str]) -> int:
    return sum(not _is_number(cell) and not numbers.is_absent(cell) for cell in cells)


def _is_units(cells: Sequence[str]) -> bool:
    filled = [cell.strip() for cell in cells if not numbers.is_absent(cell)]
    units = [cell for cell in filled if unit_named(cell.strip("()[]"))]
    return 2 * len(units) > len(filled) and not holds_samples(cells)


def _header_position(rows: Sequence[Row], width: int) -> int | None:
    """The row with most words that is no wider than the samples, nearest to them if several have as many."""
    best, most = None, width // 3
    numeric_rows = 0
    for position, (_, cells) in enumerate(rows):
        words = _words(cells)
        if 2 * words < len(cells) and len(cells) >= width and holds_samples(cells):
            if best is not None and (numeric_rows := numeric_rows + 1) > _SCORED_LINES:
                break
        elif not _is_units(cells) and 2 * sum(map(_is_number, cells)) < words:
            is_repeat = best is not None and (numeric_rows > 0 or cells == rows[best][1])
            if min(words, width) > most or (min(words, width) == most and words and not is_repeat):
                best, most, numeric_rows = position, min(words, width), 0
    return best


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(f"{name} #{seen[name]}" if name and seen[name] > 1 else name)
    return tuple(distinct) if len({*distinct} - {""}) == sum(map(bool, distinct)) else _distinct(distinct)


def layout_of(lines: Sequence[str]) -> Layout:
    """The layout of the table that starts with these lines."""
    lines = lines[:_HEADER_SEARCH_LINES]
    separator = _separator(lines)
    if separator != " ":
        check_columns(max(line.count(separator) for line in lines) + 1)
    rows = list(rows_of(lines, separator))
    widths = Counter(len(cells) for _, cells in rows if holds_samples(cells))
    if not widths:
        widths = Counter(len(cells) for _, cells in rows[-1:])
    width = max(widths, key=lambda each: (widths[each], each), default=0)
    position = _header_position(rows, width)
    if position is None:
        first = next((line for line, cells in rows if len(cells) == width and holds_samples(cells)), 1)
        names = [f"column {number + 1}" for number in range(width)]
        return Layout(separator, tuple(names), first - 1, "".join(lines[: first - 1]))
    line, cells = rows[position]
    names = [re.sub(r"^'(?=[=+@-])", "", cell.strip()).translate(_WIDE_BRACKETS) for cell in cells]
    names[0] = re.sub(r"^(#|//|%)\s*", "", names[0])
    names = names[1:] if not names[0] and cells[0].strip() and len(names) > width else names
    title, following = "".join(lines[: line - 1]), rows[position + 1 : position + 2]
    if following and _is_units(following[0][1]):
        line, units = following[0]
        for column, unit in enumerate(units[: len(names)]):
            if not numbers.is_absent(unit) and not split_unit(names[column], suffixes=False)[1]:
                names[column] += f" ({unit.strip().strip('()[]')})"
    if len(names) == width - 1 and rows[-1][1][-1].strip():  # R leaves the row names without a heading
        names.insert(0, "")
    check_columns(len(names))
    return Layout(separator, _distinct(names + [""] * (width - len(names))), line, title)
