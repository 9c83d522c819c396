"""Which files of a folder make up one bag, and in which order."""

import re
from pathlib import Path, PureWindowsPath

from flexgait.errors import LogError
from flexgait.logs.base.extras import require
from flexgait.logs.base.wording import listed
from flexgait.text_files import read_text

_METADATA = "metadata.yaml"
_MOST_METADATA_BYTES = 1 << 20
_ROS2_PART = re.compile(r"[^.].*\.(mcap|db3)(\.zstd)?", re.I)
_ROS1_PART = re.compile(r"[^.].*(?<!\.orig)\.bag(\.active)?", re.I)  # `rosbag reindex` leaves .orig.bag
# `rosbag record --split` numbers its files. Unless it is given a whole name, it dates each one too.
_SPLIT = re.compile(r"(.*?)(?:\d{4}(?:-\d\d){5})?_(\d+)\.bag(?:\.active)?", re.I)


def parts_of(folder: Path, notes: list[str]) -> list[Path]:
    """The bag's files, each once. `notes` gets what is missing or left out."""
    names = sorted((part.name for part in folder.iterdir()), key=lambda name: (len(name), name))
    if ros2 := [name for name in names if _ROS2_PART.fullmatch(name)]:
        return [folder / name for name in _ros2_parts(ros2, _described_parts(folder), notes)]
    return [folder / name for name in _ros1_parts([name for name in names if _ROS1_PART.fullmatch(name)])]


def other_parts(path: Path) -> list[str]:
    """The files beside a ROS 1 bag that are named like further parts of its recording."""
    if not (own := _SPLIT.fullmatch(path.name)):
        return []
    splits = (_SPLIT.fullmatch(other.name) for other in path.parent.glob("*.bag*"))
    return sorted(split[0] for split in splits if split and split[1] == own[1] and split[2] != own[2])


def _described_parts(folder: Path) -> list[str]:
    """The files that rosbag2 lists. It lists none if it crashed, and old versions give their folder too."""
    yaml = require("ruamel.yaml", "ros", "Reading a ROS 2 bag's folder")
    try:
        text = read_text(folder / _METADATA, "description", LogError, _MOST_METADATA_BYTES)
        paths = yaml.YAML(typ="safe").load(text)["rosbag2_bagfile_information"]["relative_file_paths"]
        return [PureWindowsPath(path).name for path in paths]
    except (LogError, yaml.YAMLError, KeyError, TypeError, ValueError, RecursionError):
        return []


def _unpacked_name(name: str) -> str:
    return name.removesuffix(".zstd")


def _ros2_parts(present: list[str], described: list[str], notes: list[str]) -> list[str]:
    """Playing a packed bag leaves each file unpacked beside it, and so does a crash while it is packed."""
    copies: dict[str, str] = {}
    for name in present:
        copies.setdefault(_unpacked_name(name), name)
    copies |= {_unpacked_name(name): name for name in described if name in present}
    wanted = list(dict.fromkeys(map(_unpacked_name, described)))
    if not copies.keys() & wanted:  # they were renamed
        return [copies[name] for name in sorted(copies, key=lambda name: (len(name), name))]
    if missing := [name for name in wanted if name not in copies]:
        notes.append(f"The folder lacks files that {_METADATA} lists: {listed(missing)}.")
    if strays := [name for name in copies if name not in wanted]:
        notes.append(f"Files that {_METADATA} does not list are left out: {listed(strays)}.")
    return [copies[name] for name in wanted if name in copies]


def _ros1_parts(names: list[str]) -> list[str]:
    splits = [split for name in names if (split := _SPLIT.fullmatch(name))]
    by_number = {int(split[2]): split[0] for split in splits}
    if len(by_number) == len(names) and len({split[1] for split in splits}) == 1:
        return [by_number[number] for number in sorted(by_number)]
    if len(names) > 1:
        raise LogError(
            f"This folder holds the bags of several recordings: {listed(names)}. "
            "Give one bag, or a folder with only the parts of one recording."
        )
    return names
