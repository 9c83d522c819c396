"""A tuning as one flat array, which can be ramped, with named records over it."""

from collections.abc import Mapping
from typing import Any, NamedTuple, get_type_hints

import numpy as np

from flexgait.compiled.records import Records, records_over
from flexgait.estimation.kernel.state import ObserverGains
from flexgait.gait.footsteps import GaitSettings
from flexgait.table import Floats
from flexgait.tuning import ROLES

FIRST_ANKLE_ROLE = ROLES.index("sagittal_ankle")


class JointGains:
    k_motor: float
    kd_motor: float
    k_link: float
    kd_link: float
    ki_link: float


class RigidGains:
    k_motor: float
    kd_motor: float
    ki_motor: float


class StandingGains:
    leak: float
    feedforward: float


class MotionGains:
    back_step: float
    side_step: float
    turn_step: float
    largest_share: float
    rise_time: float


class TrainingGains:
    """The `training.*` tuning keys."""

    most_assistance: float
    most_resistance: float
    drag: float
    fastest_pace: float
    quickest_change: float
    overspeed_damping: float
    cop_reach: float
    longest_pause: float
    pace_filter: float
    transfer_freedom: float
    path_hold: float


class StabilizerGains:
    dcm_gain_x: float
    dcm_gain_y: float
    dcm_filter: float
    admittance: float
    standing_share: float
    damping_x: float
    damping_y: float
    stiffness_x: float
    stiffness_y: float
    foot_admittance: float
    foot_return: float
    toe_height_gain: float
    early_contact: float
    heading_gain: float


class Gains(NamedTuple):
    """Views on `values`. Joint gains are by role; `swing` has the ankle's roles only."""

    values: Floats
    observer: Records[ObserverGains]
    gait: Records[GaitSettings]
    rolling: Records[GaitSettings]
    motions: Records[MotionGains]
    walking: Records[JointGains]
    swing: Records[JointGains]
    standing: Records[JointGains]
    rigid: Records[RigidGains]
    stand: Records[StandingGains]
    stabilizer: Records[StabilizerGains]
    training: Records[TrainingGains]


_GROUPS: dict[str, tuple[type, list[str]]] = {  # field of Gains: record, prefix of each record's keys
    "observer": (ObserverGains, ["observer"]),
    "gait": (GaitSettings, ["gait"]),
    "rolling": (GaitSettings, ["rolling"]),
    "motions": (MotionGains, ["motions"]),
    "walking": (JointGains, [f"joints.{role}" for role in ROLES]),
    "swing": (JointGains, [f"swing.{role}" for role in ROLES[FIRST_ANKLE_ROLE:]]),
    "standing": (JointGains, [f"standing.{role}" for role in ROLES]),
    "rigid": (RigidGains, [f"rigid.{role}" for role in ROLES]),
    "stand": (StandingGains, ["standing"]),
    "stabilizer": (StabilizerGains, ["stabilizer"]),
    "training": (TrainingGains, ["training"]),
}
_KEYS = {
    group: [f"{prefix}.{name}" for prefix in prefixes for name in get_type_hints(kind)]
    for group, (kind, prefixes) in _GROUPS.items()
}
KEYS = tuple(key for keys in _KEYS.values() for key in keys)

FIRST_RAMPED = sum(len(_KEYS[group]) for group in ("observer", "gait", "rolling", "motions"))
"""The values before it change at once: the observer's so that a replay gives the same estimates, and the
gait's because they only shape steps that have not begun."""


def flatten(tuning: Mapping[str, float]) -> Floats:
    """A complete tuning, in the order of KEYS."""
    return np.array([tuning[key] for key in KEYS])


def gain_records(tuning: Mapping[str, float]) -> Gains:
    values = flatten(tuning)
    parts = np.split(values, np.cumsum([len(keys) for keys in _KEYS.values()])[:-1])
    views: dict[str, Any] = {
        group: records_over(kind, part)
        for (group, (kind, _)), part in zip(_GROUPS.items(), parts, strict=True)
    }
    return Gains(values, **views)
