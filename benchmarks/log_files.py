"""What long logs and recordings cost.

    python -m benchmarks.log_files [--minutes 60] [--folder DIR] [recording] [csv] [analyze]

recording  220 columns of noise at 1 kHz: opening and zooming, while it runs and once compacted.
csv        a simulated walk, repeated, as CSV: read, estimated and recorded, at a quarter and at full length.
analyze    `flexgait analyze` on that walk with its motion capture, Parquet to Parquet, beside VQF. The cost
           of a further sample is the difference between a tenth of the length and all of it.

Each figure comes from a fresh process: its CPU time over all threads, and its peak resident memory.
The files are in the system's cache. An hour needs 12 GB of disk.
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from vqf import VQF

from flexgait.logs import Recorder, Recording, TableWriter, open_log, recover
from flexgait.table import Table

COLUMNS, PLOTTED, BUCKETS = 220, 12, 1500
OPEN_BUDGET_S, ZOOM_BUDGET_S, MEMORY_BUDGET_MB, GROWTH_BUDGET, VQF_BUDGET = 1.0, 0.3, 1000, 1.25, 5.0
Result = TypeVar("Result")


def apart(work: Callable[..., Result], *arguments: Any) -> Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def cost(work: Callable[..., object], *arguments: Any) -> tuple[float, float]:
    """CPU seconds, and the process's peak memory in MB."""
    start = time.process_time()
    work(*arguments)
    spent = time.process_time() - start
    return spent, int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def record(folder: Path, seconds: int) -> None:
    names = ("time", *(f"signal.{number}" for number in range(1, COLUMNS)))
    values = np.random.default_rng(0).normal(size=(10_000, COLUMNS))
    recorder = Recorder(folder, names)
    for start in range(0, seconds, 10):
        values[:, 0] = start + np.arange(10_000) / 1000
        values[0, 1] = 99 if start == seconds // 20 * 10 else 0
        recorder.append(Table(names, values))
    recorder.close(finish=False)


def open_and_zoom(folder: Path) -> tuple[float, float]:
    """Seconds to the first full plot, and of the slowest zoom, each on a newly opened recording."""

    def plot(start: float | None, end: float | None) -> None:
        recording = Recording(folder)
        if np.nanmax(recording.envelope(recording.names[1 : PLOTTED + 1], start, end, BUCKETS).high) != 99:
            raise AssertionError("the spike is lost")

    opening, _ = cost(plot, None, None)
    spike = round(Recording(folder).end_s) // 20 * 10
    return opening, max(cost(plot, spike - reach, spike + reach)[0] for reach in np.geomspace(0.5, 1500, 40))


def measure_recording(folder: Path, seconds: int) -> Iterator[bool]:
    folder /= "recording"
    for state, work in (("running", (record, folder, seconds)), ("compacted", (recover_only, folder))):
        spent, memory = apart(cost, *work)
        opening, zoom = apart(open_and_zoom, folder)
        print(f"Recording, {state}: written in {spent:.0f} s and {memory:.0f} MB; ", end="")
        print(f"opens in {1e3 * opening:.0f} ms; slowest zoom {1e3 * zoom:.0f} ms")
        yield opening < OPEN_BUDGET_S and zoom < ZOOM_BUDGET_S and memory < MEMORY_BUDGET_MB


def recover_only(folder: Path) -> None:
    recover(folder)


def write_walk(path: Path, seconds: int) -> None:
    """As Parquet, all that `flexgait simulate` logs. As CSV, the sensors alone, to seven decimals."""
    from flexgait.estimation.kernel.results import result_columns
    from flexgait.simulation import Simulation

    simulation = Simulation(steps=22)
    simulation.robot.save(path.parent)
    walk, estimates = simulation.run(), result_columns(simulation.robot, toe_error=True)
    walk = walk.select(["time", *(name for name in walk.names if name not in estimates)])
    if path.suffix == ".csv":
        kinds = ("time", "q", "dq", "qref", "tau", "gyro", "accel", "force")
        walk = walk.select([name for name in walk.names if name.partition(".")[0] in kinds])
        walk.values[:] = walk.values.round(7)
    with TableWriter(path) as writer:
        for first in range(0, 1000 * seconds, len(walk)):
            walk["time"][:] = (first + np.arange(len(walk))) / 1000
            writer.write(walk.rows(slice(1000 * seconds - first)))


def import_cost(path: Path) -> tuple[float, float]:
    from flexgait.estimation import Estimator
    from flexgait.model import load_robot

    robot = load_robot(path.with_name("robot.toml"))
    estimator, log = Estimator(robot), open_log(path, robot=robot, steady_clock=True)
    first = log.read(seconds=0.01)
    first = first.beside(estimator.process(first))  # loads the compiled code

    def to_session() -> None:
        with Recorder(path.with_suffix(""), first.names, first.labels) as recorder:
            for chunk in log:
                recorder.append(chunk.beside(estimator.process(chunk)))

    return cost(to_session)


def measure_import(folder: Path, seconds: int) -> Iterator[bool]:
    per_sample = []
    for length in (seconds // 4, seconds):
        path = folder / f"walk-{length}.csv"
        apart(write_walk, path, length)
        spent, memory = apart(import_cost, path)
        per_sample.append(1e3 * spent / length)
        size = path.stat().st_size / 1e9
        print(f"{path.name}, {size:.2f} GB: {per_sample[-1]:.1f} us a sample, {memory:.0f} MB")
        path.unlink()
        yield memory < MEMORY_BUDGET_MB
    yield per_sample[1] < GROWTH_BUDGET * per_sample[0]


def vqf_cost(path: Path) -> float:
    """Seconds a sample on all of the log's IMUs, from arrays in memory: the best of 9 turns."""
    with open_log(path) as log:
        walk = log.read(seconds=60)
    imus = [name[len("gyro.") : -len(".x")] for name in walk.names if fnmatch(name, "gyro.*.x")]
    signals = [[walk.vector(f"{kind}.{imu}").copy("C") for kind in ("gyro", "accel")] for imu in imus]
    turns = timeit.repeat(lambda: [VQF(0.001).updateBatch(*each) for each in signals], number=1, repeat=9)
    return min(turns) / len(walk)


def command_cost(path: Path) -> tuple[float, float, float]:
    """The wall and CPU seconds of `flexgait analyze`, and its peak memory in MB."""
    out = path.with_name("result.parquet")
    line = ["-m", "flexgait_server", "analyze", path, "--robot", path.with_name("robot.toml"), "--out", out]
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *map(str, line)], stdout=subprocess.DEVNULL) as command:
        _, _, usage = os.wait4(command.pid, 0)
    wall = time.perf_counter() - start
    out.unlink()  # raises if the command failed
    return wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def measure_analyze(folder: Path, seconds: int) -> Iterator[bool]:
    path, costs = folder / "walk.parquet", []
    for length in (10, seconds // 10, seconds):  # the first run compiles
        apart(write_walk, path, length)
        os.sync()
        costs.append(command_cost(path))
    _, short, long = np.array(costs)
    wall, cpu, _ = 1e3 * (long - short) / (seconds - seconds // 10)
    peer = 1e6 * apart(vqf_cost, path)
    print(f"A further sample takes {wall:.1f} us, which is {wall / peer:.1f} times VQF's {peer:.2f} us.")
    print(f"Over all threads it takes {cpu:.1f} us of CPU, or {cpu / peer:.1f} times.")
    print(f"Memory: {short[2]:.0f} MB for {seconds / 600:g} minutes, {long[2]:.0f} MB for {seconds / 60:g}.")
    yield wall <= VQF_BUDGET * peer and long[2] < GROWTH_BUDGET * short[2]


def main() -> None:
    parts = {"recording": measure_recording, "csv": measure_import, "analyze": measure_analyze}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--minutes", type=int, default=60)
    parser.add_argument("--folder", help="where the scratch files go")
    options = parser.parse_args()
    met: list[bool] = []
    for part in options.parts:
        with tempfile.TemporaryDirectory(dir=options.folder) as scratch:
            met += parts[part](Path(scratch), 60 * options.minutes)
    sys.exit(0 if all(met) else "A budget was missed.")


if __name__ == "__main__":
    main()
