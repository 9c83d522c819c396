"""Robots and patients."""

from flexgait.model.exoskeleton import exoskeleton
from flexgait.model.patient import Patient
from flexgait.model.robot import Robot, load_robot

__all__ = ["Patient", "Robot", "exoskeleton", "load_robot"]
