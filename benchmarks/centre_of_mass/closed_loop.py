"""What correcting the DCM does to simulated walks."""

from itertools import product

import numpy as np

from flexgait.analysis.scoring.tracking import score_tracking
from flexgait.analysis.scoring.truth import true_points
from flexgait.model import Patient
from flexgait.simulation import PRESETS, Imperfections, Simulation
from flexgait.table import Floats

_CASES = {  # the imperfections, and a steady forward push in N
    "exact model": (PRESETS["none"], 0.0),
    "`mismatched`: mass 10 % and trunk 2 cm off": (PRESETS["mismatched"], 0.0),
    "`harsh`: that, a swaying trunk and worn drives": (PRESETS["harsh"], 0.0),
    "mass 20 % and trunk 5 cm off": (Imperfections(mass_error=0.2, lean=0.05), 0.0),
    "exact model, pushed steadily with 20 N": (PRESETS["none"], 20.0),
}
_MASSES = (55.0, 80.0, 100.0)  # kg; each has its own seed
_CUTOFFS_HZ = (0.0, 0.1)
_STEPS, _SCORED_FROM, _PUSH_S = 16, 5.0, 60.0


def _rms(vectors: Floats) -> float:
    return float(np.sqrt(np.nanmean(np.sum(vectors[:, :2] ** 2, axis=1))))


def walk(
    flaws: Imperfections, push_n: float, cutoff_hz: float, mass_kg: float, seed: int
) -> list[float] | None:
    """The errors of the CoM estimate, the CoP and the toe in mm, then the vibration. None if it fell."""
    tuning = {"observer.com_cutoff": cutoff_hz}
    simulation = Simulation(Patient(mass_kg=mass_kg), _STEPS, seed, tuning=tuning, imperfections=flaws)
    simulation.push((push_n, 0.0, 0.0), _PUSH_S)
    log = simulation.run()
    if simulation.fell:
        return None
    tracking = score_tracking(simulation.robot, log)
    log = log.rows(np.flatnonzero(log["time"] >= _SCORED_FROM)[::10])
    com = _rms(log.vector("com") - true_points(simulation.robot, log, log["stance"])["com"])
    cop = _rms(log.vector("cop", "xy") - log.vector("plan.cop", "xy"))
    return [1e3 * com, 1e3 * cop, 1e3 * float(np.linalg.norm(tracking.toe_rmse)), tracking.vibration]


def rows() -> list[list[str]]:
    table = [["patient", "cut-off, Hz", "falls", "CoM, mm", "CoP, mm", "toe, mm", "vibration, N.m"]]
    for (name, case), cutoff in product(_CASES.items(), _CUTOFFS_HZ):
        walks = [walk(*case, cutoff, mass, seed) for seed, mass in enumerate(_MASSES)]
        upright = [each for each in walks if each]
        means = [f"{value:.1f}" for value in np.mean(upright, axis=0)] if upright else ["-"] * 4
        falls = f"{len(walks) - len(upright)} of {len(walks)}"
        table.append([name, f"{cutoff:g}" if cutoff else "off", falls, *means])
    return table
