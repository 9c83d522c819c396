"""What a diagnosis says."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal[
    "dropout",
    "jitter",
    "repeats",
    "stuck",
    "clipped",
    "units",
    "gyro_bias",
    "mounting",
    "swap",
    "delay",
    "weight",
    "vibration",
]


@dataclass(frozen=True)
class Fault:
    """Something that is wrong with a sensor, and what to do about it.

    Attributes:
        where: the column, sensor or joint.
        time_s: when it first shows, on the log's clock.
        what, remedy: sentences. A time in them counts from the log's first sample, as on a session's pages.
    """

    kind: Kind
    where: str
    time_s: float
    what: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.what} {self.remedy}"
