"""Compiles the largest kernels and the modules, so that no test waits for them and none is compiled twice."""

import gc
import multiprocessing
import subprocess
import sys

import numba
import numpy as np

from flexgait.compiled.jit import cache_folder
from flexgait.control import Controller
from flexgait.control.rows import control_and_log
from flexgait.control.watch.replay import watch_log
from flexgait.estimation import Estimator, log_columns
from flexgait.model import exoskeleton
from flexgait.table import Table
from flexgait_server.runner import findings


def blank_log(robot):
    log = Table(tuple(log_columns(robot)), np.zeros((2, len(log_columns(robot)))))
    log["time"][1] = 0.001
    return log


def shared_tick():
    """The controller and the closed loop both hold the tick. Forks of this process need not translate it."""
    folder, made = cache_folder(control_and_log), Controller(exoskeleton())
    if folder and not any(folder.glob("*control_and_log*.nbc")):
        arguments = (made._state, made._layout, np.zeros(1))
        control_and_log._linked.compile(tuple(map(numba.typeof, arguments)))


def controller():
    controller = Controller(exoskeleton())
    controller.step(np.zeros(len(controller.sample_columns)))


def observers():
    robot = exoskeleton()
    for observer in ("cascade", "smoothed", "static"):
        Estimator(robot, observer=observer).process(blank_log(robot))


def watch():
    watch_log(exoskeleton(), blank_log(exoskeleton()))


def modules():
    """Each worker would else compile every module, all at the same moment. The tests report any error."""
    subprocess.run([sys.executable, "-m", "pytest", "--collect-only"], capture_output=True, check=False)


def start(*jobs):
    process = multiprocessing.get_context("fork").Process(target=lambda: [job() for job in jobs])
    process.start()
    return process


if __name__ == "__main__":
    gc.disable()  # the compiler makes millions of objects and keeps them
    processes = [start(modules, observers, watch)]
    shared_tick()
    processes += [start(findings.warm_up), start(controller)]  # the first runs the closed loop
    for process in processes:
        process.join()
    sys.exit(any(process.exitcode for process in processes))
