"""A million ticks of the C library, in turns with as many of Python's `Controller`, on a simulated walk."""

import argparse
import ctypes
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.tables import DOCS, markdown, verdict, write_table
from flexgait.control import Controller
from flexgait.embedded import export_c
from flexgait.simulation import Simulation
from flexgait.table import Floats

_TICKS, _MEAN_US, _SLOWEST_US = 1_000_000, 20, 100
_TIMER = """
#include "flexgait.h"
#include <time.h>

static double now_us(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return 1e6 * now.tv_sec + 1e-3 * now.tv_nsec;
}

void replay(double (*samples)[FLEXGAIT_SAMPLE_COLUMNS], int count, double (*torques)[FLEXGAIT_JOINTS],
            double *times) {
    static double state[FLEXGAIT_STATE_SIZE / sizeof(double)], row[FLEXGAIT_ROW_COLUMNS];
    flexgait_init(state);
    for (int tick = 0; tick < count; tick++) {
        double start = now_us();
        flexgait_step(state, samples[tick], torques[tick], row);
        times[tick] = now_us() - start;
    }
}
"""


def _in_c(timer: ctypes.CDLL, samples: Floats, torques: Floats) -> Floats:
    times = np.zeros(len(samples))
    timer.replay(samples.ctypes, len(samples), torques.ctypes, times.ctypes)
    return times


def _in_python(controller: Controller, samples: Floats, torques: Floats) -> Floats:
    times = np.zeros(len(samples))
    for tick, sample in enumerate(samples):
        start = time.thread_time()
        given = controller.step(sample)
        times[tick], torques[tick] = 1e6 * (time.thread_time() - start), given
    return times


def measure(folder: Path, mode: str) -> list[list[object]]:
    """The 5 s before the calibration are cheap, so they are left out."""
    options: dict[str, Any] = {"steps": 50, "mode": mode}
    simulation = Simulation(patient_effort="weak" if mode == "active" else 0.0, **options)
    log, first = simulation.run().select(simulation.controller.sample_columns), len(simulation.start_up)
    samples = np.vstack([simulation.start_up.values, log.values]).copy(order="C")
    export_c(folder, **options)
    build = ["cc", "-O2", "-shared", "-fPIC", "-o", "timer.so", "-xc", "-", "-xnone", "libflexgait.a", "-lm"]
    subprocess.run(build, input=_TIMER, text=True, cwd=folder, check=True)
    timer, torques = (
        ctypes.CDLL(str(folder / "timer.so")),
        np.zeros((2, len(samples), len(simulation.robot.joints))),
    )
    wall_s, cpu_s = time.perf_counter(), time.thread_time()
    turns = np.array(
        [
            (
                _in_c(timer, samples, torques[0]),
                _in_python(Controller(simulation.robot, **options), samples, torques[1]),
            )
            for _ in range(-(-_TICKS // len(log)))
        ]
    )[:, :, first:]
    share = (time.thread_time() - cpu_s) / (time.perf_counter() - wall_s)
    print(f"{mode}: {turns[:, 0].size:,} ticks each, with {share:.0%} of a CPU core.", end=" ")
    print(f"The torques differ by up to {np.abs(torques[0] - torques[1]).max():g} N.m.")
    rows: list[list[object]] = []
    for name, times in zip(("C", "Python"), turns.swapaxes(0, 1), strict=True):
        mean, slowest = times.mean(), np.percentile(times, 99.9)
        if name == "C":
            print(f"  Mean: {verdict(mean <= _MEAN_US)}. Percentile: {verdict(slowest <= _SLOWEST_US)}.")
        figures = mean, slowest, np.median(times[:, 0])
        rows.append([mode, name, *(f"{us:.1f}" for us in figures)])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the table into the manual")
    write = parser.parse_args().write
    with tempfile.TemporaryDirectory() as name:
        rows = [row for mode in ("passive", "active") for row in measure(Path(name, mode), mode)]
    heading = "walk", "from", "mean, us", "99.9th percentile", "the calibrating tick"
    print(table := markdown(heading, rows))
    if write:
        write_table(DOCS / "contributor" / "benchmarks.md", "c_tick", table)


if __name__ == "__main__":
    main()
