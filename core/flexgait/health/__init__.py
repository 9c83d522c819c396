"""The words for a sensor's health and the robot's mode. The checks themselves are in `flexgait.control`."""

from flexgait.health.conditions import Condition
from flexgait.health.modes import Mode

__all__ = ["Condition", "Mode"]
