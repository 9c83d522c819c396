"""A robot's profile and URDF, as they come in a form."""

from fastapi import UploadFile

from flexgait.text_files import MOST_URDF_BYTES, decode
from flexgait_server.kit.errors import Refusal
from flexgait_server.runner.robot import RobotFiles


async def _text_of(file: UploadFile, what: str) -> str:
    data = await file.read(MOST_URDF_BYTES + 1)
    if len(data) > MOST_URDF_BYTES:
        raise Refusal(f"The {what} is larger than {MOST_URDF_BYTES // 2**20} MB.")
    try:
        return decode(data)
    except ValueError:
        raise Refusal(f"The {what} is not UTF-8 text. Is it the right file?") from None


async def robot_files(profile: UploadFile, urdf: UploadFile | str | None) -> RobotFiles:
    """`urdf` may be the text that the robot has already."""
    profile_text = await _text_of(profile, "robot profile")
    if urdf is None:
        raise Refusal("This robot has no URDF yet. Give one with the profile.")
    return RobotFiles(profile_text, urdf if isinstance(urdf, str) else await _text_of(urdf, "URDF"))
