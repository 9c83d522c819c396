"""Sound logs of four robots: short, at low rates, and simulated only once for each seed."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from flexgait.estimation.sensors import sensor_columns
from flexgait.logs import TableWriter, read_log
from flexgait.model import Patient, Robot, exoskeleton, load_robot
from flexgait.model.profile import parse_profile
from flexgait.simulation import Simulation
from flexgait.table import Table


class Sound(NamedTuple):
    """Faults are put only into those that `walk`."""

    robot_name: str
    title: str
    robot: Robot
    log: Table
    walks: bool = True


def _stiff_ankled(patient: Patient) -> Robot:
    """The exoskeleton with springs at the hips only, and one IMU in each leg."""
    robot = exoskeleton(patient)
    profile = parse_profile(robot.profile_text)
    hips = tuple(each for each in profile.flexibility if "hip" in each.name)
    imus = tuple(each for each in profile.imu if "foot" not in each.name)
    text = profile.model_copy(update={"name": "stiff-ankled", "flexibility": hips, "imu": imus}).to_toml()
    return Robot.from_text(text, robot.urdf_text)


def _simulated(cache: Path, seed: int, build: str, flaws: str, gait: str) -> Sound:
    folder = cache / f"{build}-{flaws}-{gait}-{seed}"
    if not (folder / "log.parquet").exists():
        random = np.random.default_rng([seed, *folder.name.encode()])
        patient = Patient(round(random.uniform(1.6, 1.88), 2), round(random.uniform(55, 88)))
        simulation = Simulation(
            patient,
            2 if gait == "pushed" else 8,
            int(random.integers(2**31)),
            controller="compensated" if build == "exoskeleton" else "rigid",
            imperfections=flaws,
            robot=None if build == "exoskeleton" else _stiff_ankled(patient),
            stand_s=10.0 if gait == "pushed" else 2.0,
            rest_s=0.5,
            gait="foot-rolling" if gait == "foot-rolling" else "flat-foot",
        )
        parts = []
        for _ in range(3 if gait == "pushed" else 0):
            parts.append(simulation.advance(2500))
            simulation.push((*random.uniform(-120, 120, 2).tolist(), 0.0), 0.2)
        log = Table.concatenate([*parts, simulation.run()]).select(sensor_columns(simulation.robot))
        simulation.robot.save(folder)
        every = int(random.choice([4, 5, 8]))
        if build == "exoskeleton":
            log = log.rows(slice(None, None, every))
        else:  # stiff ankles ring at hundreds of Hz, which an IMU filters out before it samples
            blocks = log.values[: len(log) // every * every].reshape(-1, every, len(log.names))
            log = Table(log.names, blocks.mean(axis=1))
        with TableWriter(folder / "log.parquet") as writer:
            writer.write(log)
    robot, title = load_robot(folder / "robot.toml"), f"{flaws}, {gait}"
    return Sound(build, title, robot, read_log(folder / "log.parquet"), gait != "pushed")


def sound_logs(data: Path, cache: Path, seed: int) -> Iterator[Sound]:
    for flaws in ("none", "mismatched", "harsh"):
        for gait in ("flat-foot", "foot-rolling", "pushed"):
            yield _simulated(cache, seed, "exoskeleton", flaws, gait)
        yield _simulated(cache, seed, "stiff-ankled", flaws, "flat-foot")
    reference = load_robot(data / "reference-walk" / "robot.toml")
    for name, seconds, every in (("walk", 12, 5), ("walk", 18, 10), ("walk", 29, 4), ("push", 20, 5)):
        log = read_log(data / "reference-walk" / f"{name}.parquet")
        log = log.select([each for each in sensor_columns(reference) if each in log])
        log = log.rows(slice(seed % every, 1000 * seconds, every))
        yield Sound("reference", f"{name}, {seconds} s", reference, log, name == "walk" and seconds < 20)
    icub = load_robot(data / "icub" / "robot.toml")
    for name in ("walking", "com-sinusoid"):
        log = read_log(data / "icub" / f"{name}.parquet")
        yield Sound(
            "iCub", name, icub, log.select([n for n in log.names if "mocap" not in n]), name == "walking"
        )
