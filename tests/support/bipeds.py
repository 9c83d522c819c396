"""Bipeds of any size and build, as a profile and a URDF. None of it comes from the built-in exoskeleton."""

from dataclasses import dataclass
from pathlib import Path
from zlib import crc32

import numpy as np
import tomli_w
from scipy.spatial.transform import Rotation

from flexgait.model import Robot, load_robot

EXAMPLES = Path(__file__).parents[2] / "examples"
AXES = {"roll": (1, 0, 0), "pitch": (0, 1, 0), "yaw": (0, 0, 1)}
RANGES = {
    "hip_roll": (-0.5, 0.5),
    "hip_pitch": (-2.0, 0.7),
    "hip_yaw": (-0.6, 0.6),
    "knee_pitch": (-0.1, 2.3),
    "ankle_pitch": (-0.9, 0.7),
    "ankle_roll": (-0.5, 0.5),
}
CROUCH = {"hip_pitch": -0.5, "knee_pitch": 1, "ankle_pitch": -0.5}
ROLES = ("hip_roll", "hip_yaw", "hip_pitch", "knee_pitch", "ankle_pitch", "ankle_roll")  # as Flexgait's


def example_biped() -> Robot:
    return load_robot(EXAMPLES / "biped" / "robot.toml")


def talos(data: Path) -> Robot:
    urdf = (data / "urdf" / "talos_reduced.urdf").read_text()
    return Robot.from_text((EXAMPLES / "talos" / "walking.toml").read_text(), urdf)


def _words(numbers):
    return " ".join(f"{number + 0.0:.9g}" for number in np.round(numbers, 12))


def _origin(xyz, turn):
    return f'<origin xyz="{_words(xyz)}" rpy="{_words(turn.as_euler("xyz"))}"/>'


@dataclass(frozen=True)
class Biped:
    """Lengths are shares of `leg`. Torques are shares of the weight times that, and inertias of m leg^2.

    Attributes:
        bends: the joints, counted from 0 down a leg, at which it has a flexibility.
        lag: a spring's damping over its stiffness, s.
        effort: None for joints with no limits at all.
        crouch: rad by which each knee is bent when every joint is at zero.
        scramble: a seed, which turns every frame, reverses axes, shuffles the URDF and hides the names.
    """

    leg: float = 0.6
    mass: float = 35.0
    hip: tuple[str, ...] = ("yaw", "roll", "pitch")
    ankle: tuple[str, ...] = ("pitch", "roll")
    rotor: float = 0.02
    bends: tuple[int, ...] = (2, 4)
    stiffness: float = 8.0
    lag: float = 0.01
    effort: float | None = 0.35
    width: float = 0.26
    foot: tuple[float, float] = (0.34, 0.17)
    trunk: float = 0.25  # the height of its centre of mass, above the hips
    crouch: float = 0.0
    scramble: int | None = None

    def robot(self) -> Robot:
        return Robot.from_text(*self.files())

    def name_of(self, side, joint):
        plain = f"{side}_{joint}"
        return plain if self.scramble is None else f"J{crc32(plain.encode()) % 9973}"

    def files(self):
        """The profile and the URDF."""
        draft = _Draft(self)
        draft.link("trunk", (0, 0, 0), 0.62, (-0.01, 0, self.trunk), (0.25, 0.4, 0.6))
        draft.imu("trunk", (0.02, 0, 0.1))
        for side in (
            ("left", "right") if self.scramble is None else draft.random.permutation(["left", "right"])
        ):
            draft.leg(str(side))
        if self.scramble is not None:
            draft.random.shuffle(draft.elements)
        elements = "\n".join(draft.elements)
        return tomli_w.dumps(draft.profile), f'<robot name="biped">\n{elements}\n</robot>\n'


TALL = Biped(
    leg=1.0, mass=110, hip=("roll", "yaw", "pitch"), ankle=("roll", "pitch"), rotor=0.005, scramble=1
)


class _Draft:
    """It takes places in the upright robot, and writes them in each link's own frame."""

    def __init__(self, biped):
        self.biped, self.random = biped, np.random.default_rng(biped.scramble)
        self.moment = 9.81 * biped.mass * biped.leg
        self.frames, self.elements = {}, []
        self.profile = {
            "name": "biped",
            "urdf": "robot.urdf",
            "flexibility": [],
            "imu": [],
            "foot": [],
            "motor": [],
        }

    def local(self, link, place):
        origin, turn = self.frames[link]
        return turn.inv().apply(self.biped.leg * np.subtract(place, origin))

    def link(self, name, origin, share, com, box):
        plain = self.biped.scramble is None
        turn = Rotation.identity() if plain else Rotation.random(rng=self.random)
        if name == "trunk" and not plain:
            origin = self.random.uniform((-0.1, -0.1, -1.2), (0.1, 0.1, 0.5))
        self.frames[name], mass = (np.array(origin), turn), share * self.biped.mass
        squares = np.square(self.biped.leg * np.array(box))
        x, y, z = mass / 12 * (squares.sum() - squares)
        self.elements.append(
            f'<link name="{name}"><inertial>{_origin(self.local(name, com), turn.inv())}'
            f'<mass value="{mass:.6g}"/>'
            f'<inertia ixx="{x:.6g}" iyy="{y:.6g}" izz="{z:.6g}" ixy="0" ixz="0" iyz="0"/></inertial></link>'
        )

    def joint(self, name, kind, parent, child, more="", zero=(0, 0, 0)):
        (_, above), (origin, turn) = self.frames[parent], self.frames[child]
        turn = Rotation.from_rotvec(zero) * turn
        self.elements.append(
            f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
            f"{_origin(self.local(parent, origin), above.inv() * turn)}{more}</joint>"
        )

    def drive(self, side, role, parent, child):
        biped, name = self.biped, self.biped.name_of(side, role)
        sign = 1 if biped.scramble is None else self.random.choice([-1, 1])
        zero = biped.crouch * CROUCH.get(role, 0)
        axis = self.frames[child][1].inv().apply(sign * np.array(AXES[role.partition("_")[2]]))
        more, (lower, upper) = f'<axis xyz="{_words(axis)}"/>', sorted(sign * (np.array(RANGES[role]) - zero))
        if biped.effort:
            effort = biped.effort * self.moment
            more += f'<limit lower="{lower}" upper="{upper}" effort="{effort:.4g}" velocity="8"/>'
        self.joint(name, "revolute" if biped.effort else "continuous", parent, child, more, (0, zero, 0))
        armature = biped.rotor * biped.mass * biped.leg**2 * (0.6 if role in ("hip_yaw", "ankle_roll") else 1)
        self.profile["motor"].append({"joint": name, "armature": armature, "damping": 2 * armature})

    def imu(self, link, place):
        self.profile["imu"].append({"name": link, "link": link, "xyz": self.local(link, place).tolist()})

    def leg(self, side):
        biped, y = self.biped, self.biped.width / 2 * (1 if side == "left" else -1)
        (length, width), floor, small = biped.foot, -1.12, (0.1, 0.1, 0.1)
        roles = [
            *(f"hip_{axis}" for axis in biped.hip),
            "knee_pitch",
            *(f"ankle_{axis}" for axis in biped.ankle),
        ]
        links = [  # the joint's height, the share of the mass, its centre's x and z, and its box
            (0.0, 0.02, 0, 0.0, small),
            (0.0, 0.02, 0, 0.0, small),
            (0.0, 0.07, 0, -0.22, (0.14, 0.14, 0.5)),
            (-0.5, 0.05, 0, -0.7, (0.12, 0.12, 0.5)),
            (-1.0, 0.01, 0, -1.0, small),
            (-1.0, 0.02, 0.03, -1.08, (length, width, 0.06)),
        ]
        parent = "trunk"
        for index, (role, (height, share, x, z, box)) in enumerate(zip(roles, links, strict=True)):
            child = f"{side}_link_{index}"
            self.link(child, (0, y, height), share, (x, y, z), box)
            self.drive(side, role, parent, child)
            if index in biped.bends:
                stiffness = biped.stiffness * self.moment * np.array([1.1, 0.9, 1.0])
                spring = {"stiffness": stiffness.tolist(), "damping": (biped.lag * stiffness).tolist()}
                self.profile["flexibility"].append(
                    {"name": child, "joint": biped.name_of(side, role), **spring}
                )
            if index == (5 if index > 3 else 3) and any((index > 3) == (bend > 3) for bend in biped.bends):
                self.imu(child, (0.05, y, z))
            parent = child
        sensors = {
            f"{side}_{end}_{edge}": self.local(parent, (x * length, y + sign * width / 2, floor)).tolist()
            for end, x in (("front", 0.6), ("back", -0.4))
            for edge, sign in (("left", 1), ("right", -1))
        }
        sole, toe = (self.local(parent, (x, y, floor)).tolist() for x in (0, 0.6 * length))
        self.profile["foot"].append(
            {"name": side, "link": parent, "sole": sole, "toe": toe, "force_sensors": sensors}
        )


def random_biped(seed: int) -> Biped:
    """Anything from a toy to a giant, within what walking robots are built like."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(f"{np.exp(random.uniform(np.log(low), np.log(high))):.3g}")

    leg = between(0.3, 1.1)
    return Biped(
        leg=leg,
        mass=round(between(70, 220) * leg**2.3, 1),
        hip=tuple(map(str, random.permutation(list(AXES)))),
        ankle=tuple(map(str, random.permutation(["pitch", "roll"]))),
        rotor=between(0.002, 0.06),
        bends=[(2,), (0,), (2, 4), (0, 4)][random.integers(4)],
        stiffness=between(4, 20),
        lag=between(0.004, 0.02),
        effort=None if random.random() < 0.15 else between(0.25, 0.6),
        width=between(0.22, 0.36),
        foot=(between(0.27, 0.42), between(0.14, 0.21)),
        trunk=between(0.1, 0.35),
        crouch=random.choice([0.0, 0.5, 1.0]),
        scramble=seed,
    )
