"""The schema's keys, in words for people."""

from flexgait.tuning import ROLES

_GROUPS = {
    "gait": "Gait",
    "rolling": "Foot rolling",
    "motions": "Other motions",
    "training": "Active training",
    "stabilizer": "Balance",
    "joints": "Joints, walking",
    "swing": "Ankles, in swing",
    "standing": "Joints, standing",
    "rigid": "Rigid PID",
    "observer": "Observer",
}
_JOINTS = {
    "frontal_hip": "Hip, sideways",
    "transverse_hip": "Hip, turning",
    "sagittal_hip": "Hip, forward",
    "sagittal_ankle": "Ankle, forward",
    "henke_ankle": "Ankle, sideways",
}
_NAMES = {
    "k_motor": "motor stiffness",
    "kd_motor": "motor damping",
    "ki_motor": "motor integral",
    "k_link": "link stiffness",
    "kd_link": "link damping",
    "ki_link": "link integral",
    "alpha": "tilt damping",
    "beta": "tilt correction",
    "stance_alpha": "stance foot's tilt damping",
    "stance_beta": "stance foot's tilt correction",
    "bias_gain": "gyro drift correction",
    "com_cutoff": "centre of mass cutoff",
    "dcm_gain_x": "forward balance reaction",
    "dcm_gain_y": "sideways balance reaction",
    "dcm_filter": "balance smoothing",
    "damping_x": "forward body damping",
    "damping_y": "sideways body damping",
    "stiffness_x": "forward body stiffness",
    "stiffness_y": "sideways body stiffness",
    "transfer_freedom": "freedom in double support",
    "quickest_change": "quickest change of pace",
    "cop_reach": "planner's share of the sole",
    "drag": "drag on the swing leg",
    "pace_filter": "pace smoothing",
    "step_height": "foot lift",
    "transfer_share": "share of weight transfer",
}


def _spaced(word: str) -> str:
    return word.replace("_", " ")


def group_title(group: str) -> str:
    return _GROUPS.get(group, _spaced(group).capitalize())


def group_order(group: str) -> int:
    return [*_GROUPS, group].index(group)


def joint_of(key: str) -> str | None:
    """The joint that a key is about, if any."""
    role = key.split(".")[1]
    return _JOINTS.get(role, _spaced(role).capitalize()) if role in ROLES else None


def name_of(key: str) -> str:
    """Within its group and joint."""
    word = key.rpartition(".")[2]
    return _NAMES.get(word, _spaced(word)).capitalize()
