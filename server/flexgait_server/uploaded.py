"""Files that come in a form."""

import re
import shutil
from pathlib import Path, PureWindowsPath

from fastapi import UploadFile

from flexgait.text_files import decode
from flexgait_server.errors import Refusal

MAX_ROBOT_FILE_BYTES = 8 * 2**20


async def text_of(file: UploadFile, what: str) -> str:
    data = await file.read(MAX_ROBOT_FILE_BYTES + 1)
    if len(data) > MAX_ROBOT_FILE_BYTES:
        raise Refusal(f"The {what} is larger than {MAX_ROBOT_FILE_BYTES // 2**20} MB.")
    try:
        return decode(data)
    except ValueError:
        raise Refusal(f"The {what} is not UTF-8 text. Is it the right file?") from None


def shown_name(file: UploadFile) -> str:
    name = PureWindowsPath(file.filename or "").name
    return "".join(filter(str.isprintable, name))[-200:] or "log"


def keep_log(file: UploadFile, folder: Path) -> Path:
    """Store the log under a name of ours: the user's may name the patient, or lead elsewhere."""
    suffix = re.search(r"\.[a-z0-9]{1,8}$", shown_name(file).lower())
    path = folder / f"log{suffix[0] if suffix else ''}"
    with path.open("wb") as copy:
        shutil.copyfileobj(file.file, copy, 2**20)
    return path
