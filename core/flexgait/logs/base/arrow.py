"""Between Arrow's columns and the rows of a table."""

from itertools import pairwise

import numpy as np
import pyarrow as pa

from flexgait.table import Floats

_STRIP_ROWS = 1024


def to_matrix(columns: pa.RecordBatch | pa.Table) -> Floats:
    """Numeric columns as float64 of shape (rows, columns), with NaN for nulls."""
    if not columns.num_rows or not columns.num_columns:
        return np.empty((columns.num_rows, columns.num_columns))
    batch = columns.combine_chunks().to_batches()[0] if isinstance(columns, pa.Table) else columns
    return np.asarray(batch.to_tensor(null_to_nan=True, row_major=False), dtype=np.float64)


def joined(*parts: Floats, by_columns: bool = False) -> Floats:
    """Matrices side by side in a new one, in whose memory each row, or each column, is contiguous.

    It copies in strips that fit the cache: where the order changes, that is several times faster.
    """
    edges = np.cumsum([0, *(part.shape[1] for part in parts)])
    whole = np.empty((len(parts[0]), edges[-1]), order="F" if by_columns else "C")
    for part, (left, right) in zip(parts, pairwise(edges), strict=True):
        is_alike = by_columns and part.strides[0] == part.itemsize
        strip = len(part) + 1 if is_alike else _STRIP_ROWS
        for first in range(0, len(part), strip):
            whole[first : first + strip, left:right] = part[first : first + strip]
    return whole


def transposed(values: Floats) -> Floats:
    """A contiguous transpose."""
    return (values if values.flags.f_contiguous else joined(values, by_columns=True)).T
