"""The words that name no patient: Flexgait's own, and those for a robot's parts and sensors."""

from flexgait.analysis.safety.sensors import health_columns
from flexgait.logs.mapping.names import words_of

_KINDS = """
    time q dq qref tiltref tau gyro accel force mocap motion seated
    stance tilt deform deform_rate link toe toe_rigid toe_error cop com com_velocity dcm load stance_tilt
    swing clearance odometry plan compensation tuning vibration saturation assistance pace effort
    motion seated
"""
_SIGNALS = """
    qw qx qy qz phase walking landed early version active wanted granted slowest fastest override patient
    robot resistance speed health seat
"""
_HEADINGS = "subject participant name id comment comments note notes label event marker state mode"
_PARTS = """
    left right front back rear fore hind in out inner outer upper lower top bottom middle centre center
    medial lateral side fl fr rl rr bl br lf rf
    base root body frame joint part segment motor actuator spring flex flexibility exo exoskeleton
    pelvis waist trunk torso chest spine lumbar sacrum head neck shoulder arm forearm elbow wrist hand
    finger gripper leg hip thigh femur knee shank shin calf tibia ankle foot feet sole heel
    pitch roll yaw frontal sagittal transverse flexion extension abduction adduction rotation prosup
    henke haa hfe kfe imu sensor cell ft fsr contact or and
"""
_KNOWN = frozenset(_KINDS.split())
_PLAIN = frozenset(words_of(f"{_KINDS} {_SIGNALS} {_HEADINGS} {_PARTS}"))


def is_known(channel: str) -> bool:
    """Whether it is of a kind that Flexgait knows. Any other may hold something about the patient."""
    return channel == "mode" or channel.partition(".")[0] in _KNOWN or bool(health_columns([channel]))


def is_plain(word: str) -> bool:
    """An axis, a side's initial and a part's number are too short to name anyone."""
    return word in _PLAIN or (word.isascii() and len(word) <= (2 if word.isdecimal() else 1))
