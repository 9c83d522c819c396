"""Small text files, as editors on any system save them."""

import codecs
import os
from pathlib import Path

from flexgait.errors import FlexgaitError


def decode(data: bytes) -> str:
    """UTF-8, or UTF-16 with its byte order mark. Raises ValueError if it is neither."""
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if is_wide else "utf-8-sig")


def read_text(path: str | os.PathLike[str], what: str, fault: type[FlexgaitError]) -> str:
    try:
        return decode(Path(path).read_bytes())
    except OSError as error:
        raise fault(f"Cannot read the {what} {path}: {error.strerror}.") from None
    except ValueError:
        raise fault(f"Cannot read the {what} {path}: it is not UTF-8 text.") from None
