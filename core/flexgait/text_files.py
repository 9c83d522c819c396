"""Bytes into text, and small text files as editors on any system save them."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

import chardet

from flexgait.errors import FlexgaitError

PADDING = "\0\x1a"  # what a power cut, or DOS, leaves at a file's end
MOST_TOML_BYTES, MOST_URDF_BYTES = 1 << 20, 8 << 20
# A table of numbers has too few letters to tell one code page from another, so there is only one.
_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
_MOST_KEY_PARTS = 16
# tomllib takes time and memory by the square of a key's parts, so a long one must not reach it.
_LONG_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{_MOST_KEY_PARTS}}}"""
)


class NotText(FlexgaitError, ValueError):
    """The bytes are those of some binary format."""


def encoding_of(data: bytes) -> str:
    """Of a file, judged by its first 200,000 bytes. Raises NotText."""
    if encoding := chardet.detect(data, include_encodings=_ENCODINGS, compat_names=False)["encoding"]:
        return encoding
    raise NotText("The file is not text.")


def decode(data: bytes) -> str:
    """Raises ValueError if these bytes are not text."""
    return data.decode(encoding_of(data))


def read_bytes(path: str | os.PathLike[str], what: str, fault: type[FlexgaitError], most_bytes: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            if len(data := file.read(most_bytes + 1)) <= most_bytes:
                return data
        reason: str | None = f"it is larger than the limit of {most_bytes >> 20} MB"
    except OSError as error:
        reason = error.strerror
    except ValueError:
        reason = "that is no file's name"
    raise fault(f"Cannot read the {what} {path}: {reason}.")


def read_text(
    path: str | os.PathLike[str], what: str, fault: type[FlexgaitError], most_bytes: int = MOST_TOML_BYTES
) -> str:
    data = read_bytes(path, what, fault, most_bytes)
    try:
        return decode(data)
    except ValueError:
        raise fault(f"Cannot read the {what} {path}: it is not text.") from None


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


def lower_keys(table: Any) -> Any:
    """A TOML table with its own keys in lower case. If two would then be one, it stays as it is."""
    if not isinstance(table, dict):
        return table
    lowered = {key.lower(): value for key, value in table.items()}
    return lowered if len(lowered) == len(table) else table
