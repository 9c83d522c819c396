"""Automatic diagnosis of a robot's sensors, from its log alone. See docs/engineer/diagnosis.md."""

from flexgait.analysis.diagnosis.checks import Check
from flexgait.analysis.diagnosis.diagnoser import Diagnoser, diagnose
from flexgait.analysis.diagnosis.fault import Fault

__all__ = ["Check", "Diagnoser", "Fault", "diagnose"]
