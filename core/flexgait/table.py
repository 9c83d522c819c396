"""The one container of samples: logs, results and live batches are all tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flexgait.errors import LogError, MissingColumns

Floats = NDArray[np.float64]
"""An array of 64-bit floating-point numbers."""


def axes(prefix: str, letters: Iterable[str] = "xyz") -> list[str]:
    """The column names of a vector: `axes("toe")` is toe.x, toe.y and toe.z."""
    return [f"{prefix}.{letter}" for letter in letters]


@lru_cache(maxsize=64)
def _positions(names: tuple[str, ...]) -> dict[str, int]:
    return {name: position for position, name in enumerate(names)}


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns of numbers in SI units, one row per sample. NaN marks a missing value.

    Attributes:
        names: the column names.
        values: shape (rows, columns), float64.
        labels: for a column of words, such as `stance`, the words that its numbers index.
            Files hold the words.
    """

    names: tuple[str, ...]
    values: Floats
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.values.ndim != 2 or self.values.shape[1] != len(self.names):
            raise LogError(f"{len(self.names)} names do not fit values of shape {self.values.shape}.")

    @classmethod
    def from_columns(cls, columns: Mapping[str, ArrayLike]) -> Self:
        """Build a table from equally long columns."""
        arrays = [np.asarray(column, dtype=np.float64) for column in columns.values()]
        return cls(tuple(columns), np.column_stack(arrays))

    @classmethod
    def concatenate(cls, tables: Sequence["Table"]) -> Self:
        """Put tables that have the same columns end to end."""
        first = tables[0]
        if any(table.names != first.names for table in tables):
            raise LogError("Tables with different columns cannot be put end to end.")
        return cls(first.names, np.concatenate([table.values for table in tables]), first.labels)

    @cached_property
    def _known(self) -> dict[str, int]:
        return _positions(self.names)

    def __len__(self) -> int:
        return len(self.values)

    def __contains__(self, name: str) -> bool:
        return name in self._known

    def __getitem__(self, name: str) -> Floats:
        """One column, as a view."""
        return self.values[:, self.positions([name])[0]]

    def positions(self, names: Sequence[str], needed_by: str = "") -> list[int]:
        """Where these columns lie in `values`."""
        known = self._known
        try:
            return [known[name] for name in names]
        except KeyError:
            raise MissingColumns([name for name in names if name not in known], needed_by) from None

    def vector(self, prefix: str, letters: Iterable[str] = "xyz") -> Floats:
        """The columns `prefix.x`, `prefix.y` and `prefix.z` side by side."""
        return self.values[:, self.positions(axes(prefix, letters))]

    def select(self, names: Sequence[str]) -> "Table":
        """These columns only, in this order."""
        labels = {name: words for name, words in self.labels.items() if name in names}
        return Table(tuple(names), self.values.take(self.positions(names), axis=1), labels)

    def rows(self, which: slice | NDArray[np.bool_] | NDArray[np.intp]) -> "Table":
        """These rows only."""
        return Table(self.names, self.values[which], self.labels)

    def complete(self, names: Sequence[str], needed_by: str = "") -> NDArray[np.bool_]:
        """Which rows have a finite value in each of these columns."""
        return np.asarray(np.isfinite(self.values[:, self.positions(names, needed_by)]).all(axis=1))

    def beside(self, other: "Table") -> "Table":
        """The columns of both tables. Where both have a name, `other` gives its values."""
        kept = self.select([name for name in self.names if name == "time" or name not in other])
        added = other.select([name for name in other.names if name not in kept])
        values = np.hstack([kept.values, added.values])
        return Table(kept.names + added.names, values, {**kept.labels, **added.labels})
