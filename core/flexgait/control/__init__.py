"""Balance, flexibility compensation, the watch on the sensors, and the safe change of gains."""

from flexgait.control.controller import Controller
from flexgait.control.scaling import robot_tuning
from flexgait.control.status import Reversal, TuningStatus
from flexgait.health.modes import Mode

__all__ = ["Controller", "Mode", "Reversal", "TuningStatus", "robot_tuning"]
