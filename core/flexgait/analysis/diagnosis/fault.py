"""What a diagnosis says."""

from dataclasses import dataclass
from typing import Literal

from flexgait.logs.rules import Correction

Kind = Literal[
    "dropout",
    "jitter",
    "repeats",
    "stuck",
    "clipped",
    "units",
    "gyro_bias",
    "mounting",
    "reversed",
    "scale",
    "encoder_zero",
    "encoder_jump",
    "swap",
    "clock",
    "delay",
    "no_gravity",
    "mismatch",
    "wrap",
    "spikes",
    "force_zero",
    "speed",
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
        spoils_s: None if it spoils them in the whole log. Else from when, on the log's clock, and to when,
            which is None as well: a sensor that has failed once is not trusted again.
        corrections: what puts it right, for `LogMapping.corrected`. Where causes cannot be told apart there
            is one for each, in the order of `where`, and only one of them is right.
        mended: it was put right in the results already.
    """

    kind: Kind
    where: str
    time_s: float
    what: str
    remedy: str
    spoils: tuple[str, ...] = ()
    spoils_s: tuple[float, None] | None = None
    corrections: tuple[Correction, ...] = ()
    mended: bool = False

    def __str__(self) -> str:
        return f"{self.what} {self.remedy}"


def sensor_of(column: str) -> str:
    """What `spoils` calls the sensor of a column, or of a vector such as `gyro.pelvis`."""
    kind, _, name = column.partition(".")
    if kind not in ("gyro", "accel"):
        return column
    return f"imu.{name[:-2] if name.endswith(('.x', '.y', '.z')) else name}"
