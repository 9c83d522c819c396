"""Which checks ran on a log. To find no fault means nothing for one that did not."""

from dataclasses import dataclass

from flexgait.analysis.diagnosis.fault import Kind

TITLES: dict[Kind, str] = {
    "dropout": "Missing samples",
    "jitter": "An uneven clock",
    "repeats": "Repeated samples",
    "stuck": "Stuck sensors",
    "clipped": "Sensors at the end of their range",
    "spikes": "Spikes",
    "units": "Wrong units",
    "scale": "Wrong scales and ratios",
    "no_gravity": "Gravity taken out",
    "gyro_bias": "Gyro bias",
    "mounting": "IMU mounting",
    "reversed": "Reversed axes and encoders",
    "encoder_zero": "The encoders' zeros",
    "encoder_jump": "Encoders that jump",
    "wrap": "Wrapped angles",
    "speed": "Joint speeds against their angles",
    "swap": "Swapped sensors",
    "clock": "The clock's rate",
    "delay": "Late sensors",
    "mismatch": "Other disagreement",
    "force_zero": "Forces in the air",
    "weight": "Forces against the weight",
    "vibration": "Vibration",
}
_TOO_SHORT = "There are too few samples."


@dataclass(frozen=True)
class Check:
    """One check of the diagnosis.

    Attributes:
        kind: that of the faults which it finds.
        note: a sentence on why it did not run, or on what it left out. Empty if it ran in full.
    """

    kind: Kind
    title: str
    ran: bool
    note: str


class Checklist:
    """Over the windows of a log: a check counts as its fullest run, or else keeps its first obstacle."""

    def __init__(self) -> None:
        self._left_out: dict[Kind, str] = {}
        self._obstacles: dict[Kind, str] = {}

    def ran(self, *kinds: Kind, but: str = "") -> None:
        for kind in kinds:
            if self._left_out.get(kind) != "":
                self._left_out[kind] = but

    def skipped(self, why: str, *kinds: Kind) -> None:
        for kind in kinds:
            self._obstacles.setdefault(kind, why)

    def withdraw(self, why: str, kind: Kind) -> None:
        """It ran, but what it found cannot be trusted."""
        self._left_out.pop(kind, None)
        self._obstacles[kind] = why

    def include(self, other: "Checklist") -> None:
        self._left_out |= other._left_out
        self._obstacles = other._obstacles | self._obstacles

    def has_run(self, kind: Kind) -> bool:
        return kind in self._left_out

    def all(self) -> tuple[Check, ...]:
        notes = self._obstacles | self._left_out
        return tuple(
            Check(kind, title, self.has_run(kind), notes.get(kind, _TOO_SHORT))
            for kind, title in TITLES.items()
        )
