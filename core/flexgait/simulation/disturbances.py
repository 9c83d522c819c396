"""What acts on the robot besides its motors and the floor: pushes, and a trunk that leans and sways."""

import math

import numpy as np

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.vectors import ZERO, Vec, write_vec
from flexgait.gait.curves import smoothstep
from flexgait.simulation.imperfections import Imperfections
from flexgait.simulation.plant import ROOT, Plant
from flexgait.table import Floats

_SWAY_HZ = (0.1, 0.5)
_WAVES = 4
_SWAY_ONSET_S = 2.0  # the patient keeps still for the calibration, and then begins to sway


class Disturbance:
    push: Vec  # N, in the world, at the root's centre of mass
    push_ticks: int
    root_com: Vec  # with the lean


class Wave:
    amplitude: Vec
    rate: float
    phase: float


def disturbances(
    root_com: Floats, trunk_share: float, imperfections: Imperfections, random: np.random.Generator
) -> tuple[Records[Disturbance], Records[Wave]]:
    """The trunk moves the root's centre of mass by `trunk_share` of its travel. Its inertia is left out."""
    angle = random.uniform(0, 2 * math.pi)
    lean = trunk_share * imperfections.lean * np.array([math.cos(angle), math.sin(angle), 0])
    waves = records(Wave, _WAVES)
    for index, wave in enumerate(waves):
        amplitude = trunk_share * imperfections.sway * 2 / _WAVES * np.eye(3)[index % 2]
        rate, phase = 2 * math.pi * random.uniform(*_SWAY_HZ), random.uniform(0, 2 * math.pi)
        fill(wave, amplitude=amplitude, rate=rate, phase=phase)
    return records(Disturbance, root_com=root_com + lean), waves


@inline
def disturb(disturbance: Disturbance, waves: Records[Wave], plant: Plant, time: float) -> None:
    write_vec(plant.wrenches[ROOT], 0, disturbance.push if disturbance.push_ticks > 0 else ZERO)
    disturbance.push_ticks = max(disturbance.push_ticks - 1, 0)
    com, onset = disturbance.root_com, smoothstep(time / _SWAY_ONSET_S - 1.0)
    for wave in waves:
        com += onset * math.sin(wave.rate * time + wave.phase) * wave.amplitude
    write_vec(plant.local_coms[ROOT], 0, com)
