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
        spoils: the sensors whose numbers cannot be trusted while it stands, each `imu.<imu>`, `q.<joint>`,
            `force.<cell>` or `time`. Empty if it was mended, or spoils no figure.
        spoils_s: from when to when it spoils them, on the log's clock. None stands for the whole log.
    """

    kind: Kind
    where: str
    time_s: float
    what: str
    remedy: str
    spoils: tuple[str, ...] = ()
    spoils_s: tuple[float, float] | None = None

    def __str__(self) -> str:
        return f"{self.what} {self.remedy}"


def sensor_of(column: str) -> str:
    """What `spoils` calls the sensor of a column, or of a vector such as `gyro.pelvis`."""
    kind, _, name = column.partition(".")
    if kind not in ("gyro", "accel"):
        return column
    return f"imu.{name[:-2] if name.endswith(('.x', '.y', '.z')) else name}"
