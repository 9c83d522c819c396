"""What the robot is doing. `flexgait.control.mode` holds the ways from one mode to another."""

from enum import IntEnum


class Mode(IntEnum):
    """What the controller is doing, as the column `mode` gives it. The numbers never change.

    Before STANDING the robot holds its first pose on the rigid PID, and the gait's clock stands still.
    """

    SETTLING = 0
    AVERAGING = 1  # its sensors
    CALIBRATING = 2  # its IMUs are aligned from those averages, before the next tick
    STANDING = 3  # it rests, or waits for its next motion
    WALKING = 4  # in any direction, or turning
    STOPPING = 5  # the steps that are left wait for no patient
    RESTING = 6  # after the walk
    SAFE_STOPPING = 7  # as STOPPING, because a sensor or a motor has failed
    HALTED = 8  # it stands or sits, and does not move until it is resumed
    FALLEN = 9  # it holds its joints where they were
    MOVING = 10  # it rises, sits down, or shifts its weight
    PAUSING = 11  # as STOPPING, but what is left is kept
    PAUSED = 12
    SEATED = 13  # as STANDING, on the seat
