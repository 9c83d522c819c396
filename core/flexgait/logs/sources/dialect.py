"""Working out how a text table is laid out: its separator, header and title lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from flexgait.errors import LogError
from flexgait.logs.base.limits import check_columns
from flexgait.logs.sources import headings, numbers

BLANKS = "  "  # as a separator, any number of spaces
SEPARATORS = {
    ",": "commas",
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    BLANKS: "spaces",
    " ": "single spaces",
}
COMMENT_STARTS = ("#", "//", "%")

_HEADER_SEARCH_LINES = 500
_SCORED_LINES = 8

_is_number = lru_cache(maxsize=1024)(numbers.is_number)

Row = tuple[int, list[str]]  # the number of its last line, and its cells


@dataclass(frozen=True)
class Layout:
    """The shape of a text table.

    Attributes:
        names: one for each cell of a row, all different; "" for a column without a name.
        skipped_lines: the lines before the first row of samples.
        title: the lines above the header's last.
    """

    separator: str
    names: tuple[str, ...]
    skipped_lines: int
    title: str


def rows_of(lines: Iterable[str], separator: str, lines_before: int = 0) -> Iterator[Row]:
    """The rows that are not empty."""
    cleaned = (line.strip() + "\n" for line in lines) if separator == BLANKS else lines
    reader = csv.reader(cleaned, delimiter=separator[0], skipinitialspace=separator != " ")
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

    return max(
        (each for each in SEPARATORS if each != " "), key=score if sample else "".join(lines[:5]).count
    )


def _words(cells: Sequence[str]) -> int:
    return sum(not _is_number(cell) and not numbers.is_absent(cell) for cell in cells)


def _header_position(rows: Sequence[Row], width: int) -> int | None:
    """The row with most words that is no wider than the samples, nearest to them if several have as many."""
    best, most = None, width // 3
    numeric_rows = 0
    for position, (_, cells) in enumerate(rows):
        words = _words(cells)
        if 2 * words < len(cells) and len(cells) >= width and holds_samples(cells):
            if best is not None and (numeric_rows := numeric_rows + 1) > _SCORED_LINES:
                break
        elif (
            not (headings.are_units(cells) and not holds_samples(cells))
            and 2 * sum(map(_is_number, cells)) < words
        ):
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
    if separator != BLANKS:
        check_columns(max(line.count(separator) for line in lines) + 1)
    rows = list(rows_of(lines, separator))
    width = _usual_width(rows)
    position = _header_position(rows, width)
    if position is None:
        first = next((line for line, cells in rows if len(cells) == width and holds_samples(cells)), 1)
        names = [f"column {number + 1}" for number in range(width)]
        return Layout(separator, tuple(names), first - 1, "".join(lines[: first - 1]))
    if position + 1 < len(rows) and headings.are_axes(rows[position + 1][1]):
        position += 1
    line, cells = rows[position]
    names = headings.cleaned(cells)
    names = names[1:] if not names[0] and cells[0].strip() and len(names) > width else names
    names = headings.qualified(names, [cells for _, cells in rows[:position]])
    title, below = "".join(lines[: line - 1]), rows[position + 1 :]
    samples = [cells for _, cells in below if len(cells) == width and holds_samples(cells)]
    if separator == BLANKS and samples and len(names) > width:
        separator, names = _spaced(lines[line - 1], lines[line:], names, width)
        width = len(names)
    if below and headings.are_units(below[0][1], least_share=0) and not holds_samples(below[0][1]):
        line, names = below[0][0], headings.with_units(names, below[0][1])
    names = _beside_wider_rows(names, samples, separator) if samples and len(names) < width else names
    check_columns(len(names))
    return Layout(separator, _distinct(names + [""] * (width - len(names))), line, title)


def _usual_width(rows: Sequence[Row]) -> int:
    widths = Counter(len(cells) for _, cells in rows if holds_samples(cells))
    widths = widths or Counter(len(cells) for _, cells in rows[-1:])
    return max(widths, key=lambda each: (widths[each], each), default=0)


def _spaced(header: str, below: Sequence[str], names: list[str], width: int) -> tuple[str, list[str]]:
    """The separator and the names, where a header has more words than its rows have numbers."""
    if _usual_width(list(rows_of(below, " "))) == len(names) and "  " not in header.strip():
        return " ", names  # two spaces hold an empty cell
    for gap in (r" +(?![ (\[])", r" {2,}"):  # the names hold spaces: before their units, or anywhere
        if len(joined := headings.cleaned(re.split(gap, header.strip().lstrip("#/% ")))) == width:
            return BLANKS, joined
    raise LogError(
        f"The header has {len(names)} names and the rows have {width} cells, and spaces do not tell which "
        "belong together. Save it with commas or tabs."
    )


def _beside_wider_rows(names: list[str], samples: Sequence[list[str]], separator: str) -> list[str]:
    """The names, lined up with rows that have more cells."""
    surplus, filled = len(samples[0]) - len(names), any(cells[-1].strip() for cells in samples)
    firsts = [cells[0].strip() for cells in samples]
    numbered = [int(first) for first in firsts if first.isdecimal() and len(first) < 10]
    is_numbered = len(numbered) == len(firsts) and numbered == sorted({*numbered})
    if filled and surplus == 1 and (is_numbered or not any(map(_is_number, firsts))):
        return ["", *names]  # R leaves the row names without a heading
    if filled and separator == "," and not any("." in cell for cells in samples for cell in cells):
        raise LogError(
            f"The header has {len(names)} cells and the rows have {len(samples[0])}. If their commas are "
            "also decimal marks, save it with semicolons between the cells. Otherwise, name every column."
        )
    return names
