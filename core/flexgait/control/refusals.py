"""Why the controller refuses a request: a code, and its sentence."""

from enum import IntEnum

from flexgait.routine import MOST_MOTIONS


class Refusal(IntEnum):
    """The C library gives these numbers, so they never change."""

    NONE = 0
    INVALID = 1
    UNINITIALISED = 2
    STOPPING = 3
    STOPPED = 4
    SAFE_STOPPING = 5
    HALTED = 6
    FALLEN = 7
    BADLY_SEATED = 8
    PLANNED = 9
    POSTURE_OPEN = 10
    ENDLESS_WALK = 11
    NO_MOTION = 12
    SEATED = 13
    STANDING = 14
    FORBIDDEN = 15
    CANNOT_SIT = 16
    ON_THE_SPOT = 17
    TOO_MANY = 18
    CANCELLING = 19
    NOT_HALTED = 20
    SENSOR_FAILED = 21
    PLANNED_HALT = 22
    PLANNED_PASSIVE = 23
    PASSIVE = 24
    OLD_VERSION = 25
    BROKEN = 26


SENTENCES = {
    Refusal.NONE: "It was taken.",
    Refusal.INVALID: "A value is unknown, not a number, or out of bounds.",
    Refusal.UNINITIALISED: "This library's flexgait_init has not been called on that state.",
    Refusal.STOPPING: "The robot is stopping.",
    Refusal.STOPPED: "The robot has stopped.",
    Refusal.SAFE_STOPPING: "The robot is stopping for a fault.",
    Refusal.HALTED: "The robot has halted for a fault. Resume first.",
    Refusal.FALLEN: "The robot has fallen.",
    Refusal.BADLY_SEATED: "The robot does not sit on flat feet, or a load cell or a joint is out of order.",
    Refusal.PLANNED: "A planned gait is walked as it is. It can only be stopped.",
    Refusal.POSTURE_OPEN: "Wait until the robot stands or sits.",
    Refusal.ENDLESS_WALK: "The robot is on a walk with no end. Pause or cancel that first.",
    Refusal.NO_MOTION: 'The routine is empty. Name a motion, such as "forward 1".',
    Refusal.SEATED: "That is impossible while seated. Stand up first.",
    Refusal.STANDING: "The robot is standing already by then.",
    Refusal.FORBIDDEN: "The patient's tuning does not allow that motion.",
    Refusal.CANNOT_SIT: "With this patient, the robot's joints or motors let it rise from no seat.",
    Refusal.ON_THE_SPOT: "Steps of this length stay on the spot, so the robot cannot go forward.",
    Refusal.TOO_MANY: f"At most {MOST_MOTIONS} motions may wait.",
    Refusal.CANCELLING: "The robot is still coming to rest from the motions that were cancelled.",
    Refusal.NOT_HALTED: "The robot is not halted or paused, so there is nothing to resume.",
    Refusal.SENSOR_FAILED: "The robot cannot walk on: a sensor or a motor is not sound.",
    Refusal.PLANNED_HALT: "A planned gait cannot be taken up in its middle. Stop, and start it again.",
    Refusal.PLANNED_PASSIVE: "A planned gait is walked in the passive mode only.",
    Refusal.PASSIVE: "Assistance belongs to the active mode. In this walk the robot does it all.",
    Refusal.OLD_VERSION: "A new tuning needs a version of its own, 0 or more.",
    Refusal.BROKEN: "The controller has met an error of its own.",
}
