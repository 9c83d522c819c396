"""Robots and patients."""

from flexgait.model.exoskeleton import exoskeleton
from flexgait.model.lacks import Readiness, readiness
from flexgait.model.patient import Patient
from flexgait.model.robot import Robot, load_robot

__all__ = ["Patient", "Readiness", "Robot", "exoskeleton", "load_robot", "readiness"]
