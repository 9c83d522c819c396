"""Hostile profiles, URDFs and other small files."""

import json
import struct
from collections.abc import Callable
from pathlib import Path

from benchmarks.hostile import Case

_MASS = '<inertial><mass value="1"/><inertia ixx="1" ixy="0" ixz="0" iyy="1" iyz="0" izz="1"/></inertial>'


def _case(make: Callable[[], str], refusal: str | None) -> Case:
    return Case(lambda path: path.write_text(make(), encoding="utf-8"), refusal)


def tree(joints: int, limbs: int, kind: str = "continuous") -> str:
    """A URDF whose joints hang from the root in so many equal limbs."""
    parts = [f'<link name="l{number}">{_MASS}</link>' for number in range(joints + 1)]
    parts += [
        f'<joint name="j{number}" type="{kind}"><origin xyz="0 {number % limbs / 100} -0.01"/>'
        f'<parent link="l{max(number - limbs, 0)}"/><child link="l{number}"/></joint>'
        for number in range(1, joints + 1)
    ]
    return f'<robot name="tree">{"".join(parts)}</robot>'


def profile(imus: int = 1) -> str:
    """For a `tree` of two limbs or more."""
    text = 'name = "tree"\nurdf = "robot.urdf"\n'
    text += "".join(f'[[imu]]\nname = "imu{number}"\nlink = "l0"\n' for number in range(imus))
    for link in ("l1", "l2"):
        text += f'[[foot]]\nname = "{link}"\nlink = "{link}"\nsole = [0, 0, 0]\ntoe = [0.1, 0, 0]\n'
        text += f"force_sensors = {{ {link} = [0, 0, 0] }}\n"
    return text


def _gait(**fields: object) -> str:
    return json.dumps({"format": "flexgait-gait", "version": 1, **fields}, separators=(",", ":"))


def _trc(markers: int, rows: int, last_s: float | None = None) -> str:
    head = "DataRate\tUnits\n100\tmm\nFrame#\tTime\t" + "\t\t\t".join(f"m{n}" for n in range(markers)) + "\n"
    times = [*(row / 100 for row in range(rows)), *([last_s] if last_s else [])]
    return head + "".join(f"{row}\t{time}\n" for row, time in enumerate(times))


def _vast_c3d(path: Path) -> None:
    header = struct.pack("<BBHHHHHfH", 2, 0x50, 0, 0, 1, 1, 0, -1.0, 3)
    group = struct.pack("<bb5sHB", 5, -1, b"POINT", 3, 0)
    parameter = struct.pack("<bb5sHbB4B", 5, 1, b"SCALE", 0, 4, 4, 255, 255, 255, 255)
    path.write_bytes(header.ljust(512, b"\0") + (b"\x01P\x01T" + group + parameter).ljust(512, b"\0"))


# Each is hostile as a profile, a mapping and a contact sequence alike.
TOML = {
    "a key of 60,000 parts": _case(lambda: "a." * 60_000 + "a = 1\n", "16 dotted parts"),
    "a table of 30,000 quoted parts": _case(
        lambda: "[" + "\"a\" . 'b'." * 15_000 + "a]\n", "16 dotted parts"
    ),
    "arrays 100,000 deep": _case(lambda: "a = " + "[" * 100_000 + "]" * 100_000, "nested too deeply"),
    "tables 100,000 deep": _case(lambda: "a = " + "{a=" * 100_000 + "1" + "}" * 100_000, "nested too deeply"),
    "a number of 500,000 digits": _case(lambda: "a = " + "1" * 500_000, "not valid TOML"),
    "4 MB of numbers": _case(lambda: "a = [" + "0," * 2_000_000 + "]", "limit of 1 MB"),
}
PROFILES = TOML | {
    "20,000 IMUs": _case(lambda: profile(20_000), "20,000 IMUs; the limit is 64"),
    "300,000 empty IMUs": _case(lambda: "imu = [" + "{}," * 300_000 + "]", "name is missing"),
}
URDFS = {
    "a chain of 999 joints": _case(lambda: tree(999, 1), "999 moving joints; the limit is 150"),
    "999 joints on the root": _case(lambda: tree(999, 999), "999 moving joints; the limit is 150"),
    "two limbs of 75 joints": _case(lambda: tree(150, 2), None),
    "entities": _case(lambda: '<!DOCTYPE robot [<!ENTITY a "aa">]><robot>&a;</robot>', "entities"),
    "a default attribute of 1 MB": _case(
        lambda: f'<!DOCTYPE robot [<!ATTLIST a b CDATA "{"x" * 10**6}">]><robot>{"<a/>" * 50_000}</robot>',
        "entities or attributes",
    ),
    "a namespace of 1 MB": _case(
        lambda: f'<robot xmlns:n="{"x" * 10**6}">{"".join(f"<n:a{n}/>" for n in range(50_000))}</robot>',
        "one root link",
    ),
    "tags 50,000 deep": _case(
        lambda: tree(2, 2).replace("<mass", "<a>" * 50_000 + "</a>" * 50_000 + "<mass", 1), "nested over 16"
    ),
    "a million tags": _case(lambda: f"<robot>{'<a/>' * 10**6}</robot>", "200,000 tags"),
    "a name of 1 MB": _case(lambda: tree(2, 2).replace("l1", "l" * 10**6), "name of over 200"),
}
GAITS = {
    "40 MB": _case(lambda: " " * (40 << 20), "limit of 32 MB"),
    "8 million empty rows": _case(lambda: _gait(samples={"com": [[]] * 8_000_000}), "2,000,000 values"),
    "900,000 empty rows": _case(lambda: _gait(samples={"com": [[]] * 900_000}), "is damaged"),
    "500,000 keys": _case(lambda: _gait(**{f"k{n}": 0 for n in range(500_000)}), "10,000 keys"),
}
C3D_FILES = {"a parameter of 4 billion values": Case(_vast_c3d, "limit of 1,000,000 values")}
TRC_FILES = {
    "100,000 markers": _case(lambda: _trc(100_000, 10_000), "100,000 markers; the limit is 1,000"),
    "1000 markers never seen": _case(lambda: _trc(1000, 50_000), "limit for its size"),
    "a last time of 1.8e19": _case(lambda: _trc(2, 100, 1.8e19), "limits of 2 hours"),
}
