"""From a file's own columns to SI values."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flexgait.logs.base.arrow import to_matrix
from flexgait.logs.base.limits import MOST_WORDS, BeyondLimit
from flexgait.logs.base.units import ANY_FACTOR
from flexgait.logs.rules import Channel
from flexgait.logs.sources.base import Piece, as_floats, is_text
from flexgait.table import Floats


def numbered_words(name: str, column: pa.ChunkedArray, words: list[str]) -> pa.ChunkedArray:
    """Each word's position in `words`, which grows by those that are new."""
    column = pc.utf8_normalize(pc.utf8_trim_whitespace(column), "NFC")
    column = pc.replace_substring_regex(column, r"^'([=+@-])", r"\1")
    words += sorted(set(column.unique().drop_null().to_pylist()) - set(words))
    if len(words) > MOST_WORDS:
        raise BeyondLimit(f"The column {name} has over {MOST_WORDS} different words, which is the limit.")
    return pc.index_in(column, pa.array(words, pa.string())).cast(pa.float64())


def si_values(piece: Piece, channels: Mapping[str, Channel], words: dict[str, list[str]]) -> Floats:
    """These channels of a piece, shape (rows, channels)."""
    if not channels:
        return np.empty((len(piece.places), 0))
    columns = []
    for name, channel in channels.items():
        column = piece.columns[channel.source]
        if is_text(column):
            column = numbered_words(name, column, words[name])
        columns.append(column if pa.types.is_floating(column.type) else pa.array(as_floats(column)))
    values = to_matrix(pa.table(columns, names=list(channels)))
    factors = np.array([each.sign * ANY_FACTOR.get(each.unit or "", 1.0) for each in channels.values()])
    if (factors != 1).any():
        with np.errstate(over="ignore"):
            values = values * factors
    return values
