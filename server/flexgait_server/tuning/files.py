"""A tuning as a file. It names no patient and no author."""

import json
from collections.abc import Mapping
from typing import Any

from flexgait.errors import SettingError
from flexgait.tuning import complete_tuning
from flexgait_server.runner.inputs import Values

FORMAT, FORMAT_VERSION = "flexgait-tuning", 1


def write_tuning(values: Mapping[str, float]) -> str:
    return json.dumps({"format": FORMAT, "format_version": FORMAT_VERSION, "values": values}, indent=2) + "\n"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise SettingError(f"The file gives {key!r} twice.")
        found[key] = value
    return found


def read_tuning(content: bytes) -> Values:
    """The values that a file gives, each within its bounds. It need not give them all."""
    try:
        document = json.loads(content, object_pairs_hook=_without_repeats, parse_int=float)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise SettingError(f"This is not a tuning file: its JSON fails at {where}.") from None
    except (UnicodeDecodeError, RecursionError):
        raise SettingError("This is not a tuning file: it is not JSON text.") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise SettingError(f'This is not a tuning file: it lacks "format": "{FORMAT}".')
    if document.get("format_version") != FORMAT_VERSION:
        raise SettingError(f"This release reads tuning files of format_version {FORMAT_VERSION} only.")
    if not isinstance(values := document.get("values"), dict) or not values:
        raise SettingError("This tuning file holds no values.")
    checked = complete_tuning(values)
    return {key: checked[key] for key in values}
