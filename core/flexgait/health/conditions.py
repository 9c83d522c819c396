"""What a sensor can be found to be. The numbers are stored in logs, so they never change."""

from enum import IntEnum


class Condition(IntEnum):
    """The health of one sensor or motor, as its `health.*` column gives it.

    Only a SOUND sensor is used. DOUBTED and BRIDGED pass by themselves, and stop nobody. From MISSING on it
    has failed, and the robot stops.
    """

    DOUBTED = -1  # it disagrees with the others, but not yet for long or by much
    SOUND = 0
    BRIDGED = 1  # a wild sample, or a short gap
    MISSING = 2
    FROZEN = 3
    ZERO = 4
    FULL_SCALE = 5
    SPIKING = 6
    BIASED = 7
    LATE = 8
    REVERSED = 9
    MISMOUNTED = 10
    DEAD = 11  # a motor that does not move its joint

    @property
    def failed(self) -> bool:
        return self >= Condition.MISSING

    @property
    def wording(self) -> str:
        """What follows the sensor's name in a sentence, such as "is frozen"."""
        return _WORDING[self]


_WORDING = {
    Condition.DOUBTED: "is in doubt",
    Condition.SOUND: "is sound",
    Condition.BRIDGED: "has lost a sample",
    Condition.MISSING: "gives no numbers",
    Condition.FROZEN: "is frozen",
    Condition.ZERO: "reads zero",
    Condition.FULL_SCALE: "is stuck at full scale",
    Condition.SPIKING: "gives spikes",
    Condition.BIASED: "disagrees with the other sensors",
    Condition.LATE: "is late",
    Condition.REVERSED: "is reversed",
    Condition.MISMOUNTED: "is badly mounted",
    Condition.DEAD: "does not move its joint",
}
