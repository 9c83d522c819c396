"""Every column of a simulated session, with its unit from the server and its words from signals.toml."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path

from benchmarks.tables import markdown
from flexgait.simulation import Simulation
from flexgait_server.review.units import unit_of

_WORDS = Path(__file__).with_suffix(".toml")


def _pattern(name: str) -> str:
    """`gyro.<imu>.x/y/z` stands for each of those axes of any IMU."""
    return r"\.".join(r"\w+" if part[0] == "<" else f"({part.replace('/', '|')})" for part in name.split("."))


def blocks() -> Iterator[str]:
    words, left = tomllib.loads(_WORDS.read_text("utf-8")), set(Simulation(routine="").columns)
    yield words["introduction"]
    for section in words["section"]:
        rows = []
        for name, frame, meaning in section["signals"]:
            if not (columns := {column for column in left if re.fullmatch(_pattern(name), column)}):
                raise LookupError(f"No column is named {name}: take it out of {_WORDS}.")
            left -= columns
            unit = "s" if name == "time" else ", ".join(sorted({unit_of(each) for each in columns}))
            rows.append([f"`{name}`", unit, frame, meaning])
        yield from (section["introduction"], markdown(["column", "unit", "frame", "meaning"], rows))
    if left:
        raise LookupError(f"Describe {', '.join(sorted(left))} in {_WORDS}.")
