"""Small text files, as editors on any system save them."""

import codecs
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from flexgait.errors import FlexgaitError

MOST_TOML_BYTES = 1 << 20
_MOST_KEY_PARTS = 16
# tomllib takes time and memory by the square of a key's parts, so a long one must not reach it.
_LONG_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{_MOST_KEY_PARTS}}}"""
)


def decode(data: bytes) -> str:
    """UTF-8, or UTF-16 with its byte order mark. Raises ValueError if it is neither."""
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if is_wide else "utf-8-sig")


def read_text(
    path: str | os.PathLike[str], what: str, fault: type[FlexgaitError], most_bytes: int = MOST_TOML_BYTES
) -> str:
    try:
        with Path(path).open("rb") as file:
            if len(data := file.read(most_bytes + 1)) <= most_bytes:
                return decode(data)
        reason: str | None = f"it is larger than the limit of {most_bytes >> 20} MB"
    except OSError as error:
        reason = error.strerror
    except ValueError:
        reason = "it is not UTF-8 text"
    raise fault(f"Cannot read the {what} {path}: {reason}.")


def parse_toml(text: str, what: str, fault: type[FlexgaitError]) -> dict[str, Any]:
    if len(text) > MOST_TOML_BYTES:
        raise fault(f"The {what} is larger than the limit of {MOST_TOML_BYTES >> 20} MB.")
    if key := _LONG_KEY.search(text):
        line = text.count("\n", 0, key.start()) + 1
        raise fault(
            f"Line {line} of the {what} has over {_MOST_KEY_PARTS} dotted parts, the limit for a key."
        )
    try:
        return tomllib.loads(text.removeprefix("\ufeff"))
    except RecursionError:
        raise fault(f"The {what} is not valid TOML: it is nested too deeply.") from None
    except ValueError as error:
        raise fault(f"The {what} is not valid TOML: {error}.") from None
