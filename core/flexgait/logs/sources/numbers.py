"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable

ABSENT = (
    "",
    "-",
    "--",
    "?",
    "NA",
    "N/A",
    "n/a",
    "#N/A",
    "#NUM!",
    "#DIV/0!",
    "#VALUE!",
    "null",
    "NULL",
    "None",
)
_ABSENT = {word.lower() for word in ABSENT} | {
    "nan(ind)",
    "-nan(ind)",
    "-1.#ind",
    "\N{EN DASH}",
    "\N{EM DASH}",
}

_SPACES = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
_OTHER_MARK = {".": ",", ",": "."}
_PLAIN = {
    mark: re.compile(rf"[+-]?(?:(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?|inf|infinity|nan)", re.I)
    for mark in _OTHER_MARK
}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in _OTHER_MARK.items()
}
_UNGROUP = {mark: str.maketrans(mark, ".", other + _SPACES) for mark, other in _OTHER_MARK.items()}


def is_absent(cell: str) -> bool:
    return cell.strip().lower() in _ABSENT


def parse(cell: str, decimal: str) -> float | None:
    """A cell's number, NaN if it stands for none, and None if it is other text."""
    text = cell.strip().replace("\N{MINUS SIGN}", "-").removeprefix("'")
    if _PLAIN[decimal].fullmatch(text) or _GROUPED[decimal].fullmatch(text):
        return float(text.translate(_UNGROUP[decimal]))
    return math.nan if is_absent(text) else None


def is_number(cell: str) -> bool:
    return not is_absent(cell) and (parse(cell, ".") is not None or parse(cell, ",") is not None)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark of the first cell that only one mark can explain: `0,5` tells, `1,500` does not."""
    for cell in cells:
        if "." in cell or "," in cell:
            fitting = [mark for mark in _OTHER_MARK if parse(cell, mark) is not None]
            if len(fitting) == 1:
                return fitting[0]
    return None
