"""The words in which a sensor's health is told. The checks themselves are in `flexgait.control`."""

from flexgait.health.conditions import Condition

__all__ = ["Condition"]
