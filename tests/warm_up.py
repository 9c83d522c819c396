"""Compiles the largest kernels side by side, so that no test waits for them and none is compiled twice."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from flexgait.control import Controller
from flexgait.control.watch.replay import watch_log
from flexgait.estimation import Estimator, log_columns
from flexgait.model import exoskeleton
from flexgait.simulation import Simulation
from flexgait.table import Table


def blank_log(robot):
    log = Table(tuple(log_columns(robot)), np.zeros((2, len(log_columns(robot)))))
    log["time"][1] = 0.001
    return log


def closed_loop():
    Simulation(steps=0)


def controller():
    controller = Controller(exoskeleton())
    controller.step(np.zeros(len(controller.sample_columns)))


def observers():
    robot = exoskeleton()
    for observer in ("cascade", "smoothed", "static"):
        Estimator(robot, observer=observer).process(blank_log(robot))


def watch():
    watch_log(exoskeleton(), blank_log(exoskeleton()))


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for job in [pool.submit(each) for each in (closed_loop, controller, observers, watch)]:
            job.result()
