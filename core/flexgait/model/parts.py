"""What a robot is made of, flattened from its profile and Pinocchio's model.

A *body* is all that moves with one joint. A *part* is all the bodies between flexibilities: part 0 holds
the root, and part i + 1 hangs from flexibility i. Points and rotations are in the frame of their body.
"""

from dataclasses import dataclass

from flexgait.table import Floats

LEAST_INERTIA = 1e-9  # kg.m^2: less counts as none


@dataclass(frozen=True, eq=False)
class Body:
    """Its pose is parent * placement (`xyz`, `quat_wxyz`) * deformation * joint motion."""

    joint: str  # empty for the root
    parent: int  # -1 for the root
    part: int
    xyz: Floats
    quat_wxyz: Floats
    axis: Floats
    sliding: bool
    mass: float
    com: Floats
    inertia: Floats  # about the centre of mass
    lower: float
    upper: float
    effort: float
    armature: float
    damping: float


@dataclass(frozen=True, eq=False)
class Flexibility:
    """A sprung ball joint at the origin of a body's joint, on its parent side."""

    name: str
    body: int
    stiffness: Floats | None
    damping: Floats | None


@dataclass(frozen=True, eq=False)
class Frame:
    """A frame that is fixed to a body."""

    body: int
    xyz: Floats
    quat_wxyz: Floats


@dataclass(frozen=True, eq=False)
class Imu(Frame):
    name: str
    link: str
    delay: float = 0.0  # s by which it is late on the encoders


@dataclass(frozen=True, eq=False)
class Foot:
    name: str
    link: str
    body: int
    sole: Floats
    toe: Floats
    quat_wxyz: Floats  # of the contact frame
    outline: Floats  # corners around sensors, sole and toe: front left, front right, back right, back left
    sensors: dict[str, Floats]
    leg: tuple[int, ...]  # the bodies from the root (left out) to this foot
