"""One short simulated walk, and ways to spoil its sensors."""

from functools import cache

import numpy as np

from benchmarks.diagnosis.injections import change
from flexgait.estimation.sensors import sensor_columns
from flexgait.logs import TableWriter
from flexgait.model import Patient
from flexgait.simulation import Simulation
from flexgait.table import Table


@cache
def _walk():
    simulation = Simulation(Patient(1.72, 68), 6, 11, imperfections="mismatched", stand_s=2, rest_s=0.5)
    log = simulation.run()
    columns = [name for name in sensor_columns(simulation.robot) if not name.startswith(("qref", "tiltref"))]
    return simulation.robot, log.select(columns).rows(slice(None, None, 5))


def sound_walk():
    """The robot, and a copy of its log at 200 Hz."""
    robot, log = _walk()
    return robot, Table(log.names, log.values.copy())


def times(factor, *prefixes):
    return lambda log: change(log, prefixes, lambda values: factor * values)


def plus(offset, *prefixes, from_s=0):
    return lambda log: change(log, prefixes, lambda values: values + offset * (log["time"] >= from_s))


def lagging(imu, delay_s=0.0, drift=0.0):
    def inject(log):
        read_at = (1 - drift) * log["time"] - delay_s
        change(log, [f"gyro.{imu}", f"accel.{imu}"], lambda values: np.interp(read_at, log["time"], values))

    return inject


def written(log, path):
    with TableWriter(path) as writer:
        writer.write(log)
    return path


def spoilt_files(folder, *injections):
    """The paths of the log, the profile and the URDF."""
    robot, log = sound_walk()
    for inject in injections:
        inject(log)
    profile = robot.save(folder)
    return written(log, folder / "walk.parquet"), profile, profile.with_suffix(".urdf")


def deformation_error(result, clean):
    """The worst flexibility's, RMS, in rad."""
    rows = min(len(result), len(clean))
    springs = {name[:-2] for name in clean.names if name.startswith("deform.")}
    gaps = [result.vector(name)[:rows] - clean.vector(name)[:rows] for name in springs]
    return np.max([np.sqrt(np.mean(np.sum(gap**2, axis=1))) for gap in gaps])
