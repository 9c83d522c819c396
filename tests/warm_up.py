"""Compiles the largest kernels side by side, so that no test waits for them and none is compiled twice."""

from concurrent.futures import ProcessPoolExecutor


def closed_loop():
    from flexgait.control.watch.replay import watch_log
    from flexgait.simulation import Simulation

    simulation = Simulation(steps=0)
    watch_log(simulation.robot, simulation.advance(10))


def estimator_and_controller():
    import numpy as np

    from flexgait.control import Controller
    from flexgait.estimation import Estimator
    from flexgait.model import exoskeleton
    from flexgait.table import Table

    robot = exoskeleton()
    controller = Controller(robot)
    sample = np.zeros((1, len(controller.sample_columns)))
    Estimator(robot).process(Table(controller.sample_columns, sample))
    controller.step(sample[0])
    for observer in ("smoothed", "static"):
        Estimator(robot, observer=observer).process(Table(controller.sample_columns, sample))


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for job in [pool.submit(closed_loop), pool.submit(estimator_and_controller)]:
            job.result()
