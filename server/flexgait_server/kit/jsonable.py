"""JSON that every browser and database accepts."""

import json
from typing import Any

from pydantic_core import to_json

Json = dict[str, Any]


def dumps(value: object) -> str:
    """Serialise models, dataclasses and NumPy values too. A number that is not finite becomes null."""
    return to_json(value, inf_nan_mode="null", fallback=lambda array: array.tolist()).decode()


def plain(value: object) -> Any:
    """The value as dicts, lists, strings, finite numbers and None."""
    return json.loads(dumps(value))
