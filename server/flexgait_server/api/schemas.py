"""What the bodies and parameters of all routes share."""

import unicodedata
from typing import Annotated, TypeVar

from fastapi import Path, Query
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

from flexgait_server.kit.errors import Refusal
from flexgait_server.store.base import MAX_ID

V = TypeVar("V", bound=BaseModel)


def view_of(view: type[V], row: object, **given: object) -> V:
    """A reply with the `given` fields, and the row's attribute of the same name for each other."""
    stored = (name for name in view.model_fields if name not in given and hasattr(row, name))
    return view(**{name: getattr(row, name) for name in stored}, **given)


class Input(BaseModel):
    """A request. A misspelt field is refused rather than ignored, as are NaN and infinity."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


def _without_controls(text: str) -> str:
    if any(unicodedata.category(letter) == "Cc" and letter not in "\n\r\t" for letter in text):
        raise ValueError("Text must hold no control characters")
    return text


def _one_line(text: str) -> str:
    if any(letter in text for letter in "\n\r\t"):
        raise ValueError("Text must fit on one line")
    return _without_controls(text)


Line = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200), AfterValidator(_one_line)
]
"""A name or a title."""

Paragraphs = Annotated[
    str, StringConstraints(strip_whitespace=True, max_length=20_000), AfterValidator(_without_controls)
]
"""A note or a reason."""

Id = Annotated[int, Field(ge=1, le=MAX_ID)]
PathId = Annotated[int, Path(ge=1, le=MAX_ID)]

Limit = Annotated[int, Query(ge=1, le=1000)]
Offset = Annotated[int, Query(ge=0, le=MAX_ID)]


def check_range(start_s: float | None, end_s: float | None) -> None:
    if start_s is not None and end_s is not None and end_s < start_s:
        raise Refusal("The range ends before it starts.")
