"""A flexible biped in MuJoCo, walked by the controller on simulated sensors."""

from flexgait.simulation.brief_walk import Rehearsal
from flexgait.simulation.first_tuning import tune
from flexgait.simulation.imperfections import PRESETS, Imperfections
from flexgait.simulation.rehearsal import Verdict, rehearse
from flexgait.simulation.simulation import Simulation
from flexgait.simulation.suggestion import suggest_gains

__all__ = [
    "PRESETS",
    "Imperfections",
    "Rehearsal",
    "Simulation",
    "Verdict",
    "rehearse",
    "suggest_gains",
    "tune",
]
