"""What the controller reports of itself, to Python and to C."""

from dataclasses import dataclass

from flexgait.control.command import NO_VERSION
from flexgait.control.gain_trial import DCM_ERROR, SATURATION, VIBRATION


class Status:
    """The C library's `flexgait_status`, whose header explains the fields."""

    mode: int
    steps_done: int
    motions_left: int
    rested_s: float
    seated: bool
    seat_missed: bool
    fell: bool
    must_restart: bool
    active: bool
    assist_as_needed: bool
    ramping: bool
    left_assistance: float
    right_assistance: float
    left_resistance: float
    right_resistance: float
    version: int
    waiting_version: int
    good_version: int
    reverted_version: int
    reverted_at_s: float
    reverted_for: int
    reverted_value: float
    reverted_limit: float


@dataclass(frozen=True)
class Reversal:
    """`version` was given up at `time_s`, on the log's clock, because `measure` passed its limit."""

    version: int
    time_s: float
    measure: str  # vibration, saturation or dcm_error
    value: float
    limit: float
    reason: str


@dataclass(frozen=True)
class TuningStatus:
    """What the controller itself reports of its tuning.

    Attributes:
        version: the one that governs.
        waiting: a version that waits for a safe moment.
        ramping: the gains are still on their way to `version`.
        good_version: the one that it would return to. It differs from `version` during a trial.
        reversal: the latest return, if any.
    """

    version: int
    waiting: int | None
    ramping: bool
    good_version: int
    reversal: Reversal | None


def tuning_status(status: Status) -> TuningStatus:
    waiting = None if status.waiting_version == NO_VERSION else int(status.waiting_version)
    reversal = None if status.reverted_version == NO_VERSION else _reversal(status)
    return TuningStatus(
        int(status.version), waiting, bool(status.ramping), int(status.good_version), reversal
    )


def _reversal(status: Status) -> Reversal:
    value, limit = float(status.reverted_value), float(status.reverted_limit)
    measure, reason = {
        VIBRATION: ("vibration", f"A motor vibrated by more than {limit:.{0 if limit >= 10 else 2}f} N.m."),
        SATURATION: ("saturation", f"A motor was at its torque limit over {limit:.0%} of the time."),
        DCM_ERROR: ("dcm_error", f"Balance strayed more than {1000 * limit:.0f} mm from the plan."),
    }[int(status.reverted_for)]
    return Reversal(int(status.reverted_version), float(status.reverted_at_s), measure, value, limit, reason)
