"""Arrays of mutable records with named, typed fields: the state of every kernel.

Declare a record as a class with annotations only. Its fields may be float, int, bool, Vec or Quat::

    class Foot:
        sole: Vec
        load: float

    feet = records(Foot, 2)

Inside a kernel `feet[0].sole` is a Vec and can be assigned one. Outside it is a NumPy view.
"""

from functools import cache
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast, get_type_hints

import numpy as np
from numba import types
from numba.core.datamodel.models import RecordModel
from numba.extending import register_model, typeof_impl

from flexgait.compiled.rotations import IDENTITY, Quat
from flexgait.compiled.vectors import Vec
from flexgait.table import Floats

if TYPE_CHECKING:
    from collections.abc import Iterator

T = TypeVar("T")

_FIELD_TYPES: dict[type, tuple[Any, Any]] = {  # annotation: NumPy's type, numba's type
    float: (np.float64, types.float64),
    int: (np.int64, types.int64),
    bool: (np.bool_, types.boolean),
    Vec: ((np.float64, 3), types.NamedUniTuple(types.float64, 3, Vec)),
    Quat: ((np.float64, 4), types.NamedUniTuple(types.float64, 4, Quat)),
}
_ARRAY_TYPES: dict[np.dtype[Any], Any] = {}


class _RecordType(types.Record):  # type: ignore[misc]
    """numba's record type, which by itself knows no tuple fields."""

    def __init__(self, kind: type, dtype: np.dtype[Any]) -> None:
        self._dtype, self._label = dtype, kind.__name__
        fields = [
            (name, {"type": _FIELD_TYPES[hint][1], "offset": cast(Any, dtype.fields)[name][1]})
            for name, hint in get_type_hints(kind).items()
        ]
        super().__init__(fields, dtype.itemsize, aligned=True)

    @property
    def dtype(self) -> np.dtype[Any]:
        return self._dtype

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self._label, ()


register_model(_RecordType)(RecordModel)


class _RecordArray(np.recarray[Any, Any]):
    __numba_array_subtype_dispatch__ = True  # ask `_array_type` below


@typeof_impl.register(_RecordArray)  # type: ignore[untyped-decorator]
def _array_type(array: _RecordArray, context: Any) -> Any:
    return _ARRAY_TYPES[array.dtype]


class Records(Generic[T]):
    """The type of what `records` returns, for annotations."""

    if TYPE_CHECKING:

        def __getitem__(self, index: int) -> T: ...
        def __iter__(self) -> Iterator[T]: ...
        def __len__(self) -> int: ...


@cache
def _layout(kind: type) -> np.dtype[Any]:
    hints = get_type_hints(kind)
    plain = np.dtype([(name, _FIELD_TYPES[hint][0]) for name, hint in hints.items()], align=True)
    dtype = np.dtype((np.record, plain))
    _ARRAY_TYPES[dtype] = types.Array(_RecordType(kind, dtype), 1, "C")
    return dtype


def records(kind: type[T], count: int = 1, /, **fields: object) -> Records[T]:
    """`count` records. A field is given once for all, or once for each; else it is 0, or the identity."""
    array = np.zeros(count, _layout(cast(type, kind))).view(_RecordArray)
    for name, hint in get_type_hints(kind).items():
        if hint is Quat:
            array[name] = IDENTITY
    fill(array, **fields)
    return cast(Records[T], array)


def records_over(kind: type[T], values: Floats) -> Records[T]:
    """Records of floats alone that share their memory with `values`."""
    return cast(Records[T], values.view(_layout(cast(type, kind))).view(_RecordArray))


def fill(record: object, **fields: object) -> None:
    """Set several fields from Python, from any numbers or sequences."""
    for name, value in fields.items():
        cast(Any, record)[name] = value
