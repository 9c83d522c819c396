"""The SI unit of each channel, from its name."""

import re
from collections.abc import Collection

_XYZ = r"\.[xyz]"
_UNITS = {
    "rad": rf"(q|qref|link)\..+|deform\..+{_XYZ}|(stance_tilt|tiltref\..+){_XYZ}|(swing|odometry)\.yaw",
    "rad/s": rf"dq\..+|(gyro|deform_rate)\..+{_XYZ}|effort\.speed",
    "m": rf"((plan\.)?(cop|dcm|com)|toe|toe_rigid|toe_error|swing|odometry|mocap\..+){_XYZ}|clearance",
    "m/s": rf"com_velocity{_XYZ}",
    "m/s^2": rf"accel\..+{_XYZ}",
    "N": r"(force|load)\..+|mocap\.seat\.load",
    "N.m": r"tau\..+|effort\.(patient|robot|assistance|resistance)|vibration",
}
_WHEN_SLIDING = {"q": "m", "qref": "m", "link": "m", "dq": "m/s", "tau": "N"}


def unit_of(channel: str, sliding_joints: Collection[str] = ()) -> str:
    """Empty for a pure number, and for a channel whose unit is not known."""
    kind, _, joint = channel.partition(".")
    if joint in sliding_joints and kind in _WHEN_SLIDING:
        return _WHEN_SLIDING[kind]
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, channel)), "")
