"""A flexible exoskeleton in MuJoCo, walked by the controller on simulated sensors."""

from flexgait.simulation.imperfections import PRESETS, Imperfections
from flexgait.simulation.simulation import Simulation

__all__ = ["PRESETS", "Imperfections", "Simulation"]
