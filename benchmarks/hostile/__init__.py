"""Inputs that ask for far more work than their size suggests. Tests use them too."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple


class Case(NamedTuple):
    """`write` makes the file at a path. `refusal` is a pattern of the error; None if the file is read."""

    write: Callable[[Path], object]
    refusal: str | None
