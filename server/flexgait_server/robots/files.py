"""A robot's profile and URDF, as they come in a form."""

from fastapi import UploadFile

from flexgait.text_files import MOST_URDF_BYTES, decode
from flexgait_server.kit.errors import Refusal
from flexgait_server.runner.robot import RobotFiles
from flexgait_server.workers.task import in_worker


async def _bytes_of(file: UploadFile, what: str) -> bytes:
    data = await file.read(MOST_URDF_BYTES + 1)
    if len(data) > MOST_URDF_BYTES:
        raise Refusal(f"The {what} is larger than {MOST_URDF_BYTES // 2**20} MB.")
    return data


def _checked_urdf(data: bytes, profile: str) -> str:
    """In a worker. Here alone is a URDF held to every rule: once it is stored, it must always open."""
    from flexgait.model.profile import parse_profile
    from flexgait.model.urdf import decode_urdf, parse_urdf

    parse_urdf(text := decode_urdf(data), parse_profile(profile).locked)
    return text


async def robot_files(profile: UploadFile, urdf: UploadFile | str | None) -> RobotFiles:
    """`urdf` may be the text that the robot has already."""
    data = await _bytes_of(profile, "robot profile")
    try:
        profile_text = decode(data)
    except ValueError:
        raise Refusal("The robot profile is not text. Is it the right file?") from None
    if urdf is None:
        raise Refusal("This robot has no URDF yet. Give one with the profile.")
    if not isinstance(urdf, str):
        urdf = await in_worker(_checked_urdf, await _bytes_of(urdf, "URDF"), profile_text)
    return RobotFiles(profile_text, urdf)
