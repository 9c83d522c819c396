"""The lines of a report, and fitting them to its paper."""

import math
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

_LINE_LETTERS = 96


@dataclass(frozen=True)
class Entry:
    """A line or two of a report. One that `is_grave` is set in red."""

    when: str
    text: str
    is_grave: bool = False

    @property
    def lines(self) -> int:
        wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in self.text)
        return math.ceil((len(self.text) + wide) / _LINE_LETTERS) or 1


def lines_of(entries: Iterable[Entry]) -> int:
    return sum(entry.lines for entry in entries if entry.text)


def on_one_line(text: str | None) -> str:
    """A list that was typed line by line keeps its items apart."""
    rows = [" ".join(row.split()) for row in (text or "").splitlines() if row.strip()]
    return " ".join([*(row if row[-1] in ".,;:!?" else f"{row};" for row in rows[:-1]), *rows[-1:]])


def shortened(text: str | None, lines: int) -> str:
    text, most = on_one_line(text), lines * _LINE_LETTERS
    return text if len(text) <= most else f"{text[: most - 7]} [\N{HORIZONTAL ELLIPSIS}]"


def fit(entries: list[Entry], lines: int, noun: str, where: str = "the session's record") -> list[Entry]:
    """As many as fit, and a line that counts the rest."""
    if lines_of(entries) <= lines:
        return entries
    kept: list[Entry] = []
    while lines_of(entries[: len(kept) + 1]) < lines:
        kept.append(entries[len(kept)])
    return [*kept, Entry("", f"{len(entries) - len(kept)} more {noun}: see {where}.")]
