"""A state, which is arrays in nested tuples, moved into one block of memory."""

from collections.abc import Iterator
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
Block = NDArray[np.int64]


def leaves(state: Any) -> Iterator[Any]:
    """Its arrays and its numbers, in order."""
    if isinstance(state, tuple):
        for member in state:
            yield from leaves(member)
    else:
        yield state


def offset_in(memory: NDArray[Any], view: NDArray[Any]) -> int:
    """In bytes."""
    return int(view.ctypes.data - memory.ctypes.data) if view.size else 0


def _owner(array: NDArray[Any]) -> NDArray[Any]:
    return _owner(array.base) if isinstance(array.base, np.ndarray) else array


def in_one_block(state: T) -> tuple[T, Block]:
    """A copy whose arrays are all views on one block. Those that shared memory still do."""
    owners = {id(_owner(leaf)): _owner(leaf) for leaf in leaves(state) if isinstance(leaf, np.ndarray)}
    contents = [
        np.frombuffer(owner.tobytes("A") + bytes(-owner.nbytes % 8), np.int64) for owner in owners.values()
    ]
    starts = dict(zip(owners, 8 * np.cumsum([0, *map(len, contents)]), strict=False))
    block = np.concatenate(contents)

    def moved(part: Any) -> Any:
        if isinstance(part, tuple):
            return getattr(part, "_make", tuple)(map(moved, part))
        if not isinstance(part, np.ndarray):
            return part
        start = starts[id(_owner(part))] + offset_in(_owner(part), part)
        return np.ndarray(part.shape, part.dtype, block, start, part.strides).view(type(part))

    return cast(T, moved(state)), block
