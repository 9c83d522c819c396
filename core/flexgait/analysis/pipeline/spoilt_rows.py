"""Taking what a faulty sensor has spoilt out of a table of samples, and saying so in it."""

from collections.abc import Sequence

import numpy as np

from flexgait.analysis.gait import Doubt
from flexgait.table import Floats, Table

REASON = "withheld"
"""The column of words that says why a row lacks some of its results."""


def reasons(time: Floats, doubts: Sequence[Doubt]) -> Table:
    """The column REASON. Where several doubts meet, it gives the first."""
    words = tuple(dict.fromkeys(doubt.reason for doubt in doubts))
    column = np.full((len(time), 1), np.nan)
    for doubt in reversed(doubts):
        column[(time >= doubt.span_s[0]) & (time <= doubt.span_s[1])] = words.index(doubt.reason)
    return Table((REASON,), column, {REASON: words})


def set_aside(rows: Table, doubts: Sequence[Doubt], names: Sequence[str]) -> Table:
    """Move each spoilt value to a column `spoilt.NAME`, where no program takes it for sound, and add REASON.

    Args:
        names: the columns as the doubts know them, if `rows` shows some under other names.
    """
    spoilt = [place for place, name in enumerate(names) if any(doubt.spoils(name) for doubt in doubts)]
    is_moved, time = np.zeros(rows.values.shape, bool), rows["time"]
    for doubt in doubts:
        during = (time >= doubt.span_s[0]) & (time <= doubt.span_s[1])
        is_moved |= np.outer(during, [doubt.spoils(name) for name in names])
    kept = Table(rows.names, np.where(is_moved, np.nan, rows.values), rows.labels)
    aside = Table(
        tuple(f"spoilt.{rows.names[place]}" for place in spoilt),
        np.where(is_moved, rows.values, np.nan)[:, spoilt],
        {f"spoilt.{name}": words for name, words in rows.labels.items()},
    )
    return kept.beside(reasons(time, doubts)).beside(aside)
