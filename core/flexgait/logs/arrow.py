"""Between Arrow's columns and the rows of a table."""

import numpy as np
import pyarrow as pa

from flexgait.table import Floats

_TRANSPOSE_ROWS = 256


def to_matrix(columns: pa.RecordBatch | pa.Table) -> Floats:
    """Numeric columns as float64 of shape (rows, columns), with NaN for nulls."""
    if not columns.num_rows or not columns.num_columns:
        return np.empty((columns.num_rows, columns.num_columns))
    batch = columns.combine_chunks().to_batches()[0] if isinstance(columns, pa.Table) else columns
    return np.array(batch.to_tensor(null_to_nan=True, row_major=False), dtype=np.float64)


def transposed(values: Floats) -> Floats:
    """A contiguous transpose, made in strips that fit the cache: several times faster than at once."""
    if values.T.flags.c_contiguous:
        return values.T
    columns = np.empty(values.shape[::-1])
    for first in range(0, len(values), _TRANSPOSE_ROWS):
        columns[:, first : first + _TRANSPOSE_ROWS] = values[first : first + _TRANSPOSE_ROWS].T
    return columns
