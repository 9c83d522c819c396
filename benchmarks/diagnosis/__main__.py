"""How many sensor faults end right or rightly named, and how many corrections restore the clean result.

    FLEXGAIT_DATA=DIR python -m benchmarks.diagnosis [--seed 1] [--each 5] [--write]

docs/engineer/diagnosis.md gives the method. It fails under 95 %, or if a sound log gets a finding.
"""

import argparse
import os
import sys
import tempfile
from collections import Counter, defaultdict
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.diagnosis.injections import INJECTIONS, Truth
from benchmarks.diagnosis.logs import Sound, sound_logs
from benchmarks.diagnosis.own_errors import own_error
from benchmarks.tables import DOCS, markdown, write_table
from flexgait.analysis.analyze import analyze
from flexgait.analysis.diagnosis import Fault
from flexgait.logs import LogMapping, TableWriter, read_log
from flexgait.model import Robot
from flexgait.table import Table

_TARGET, _CLOSE, _SETTLE_S = 0.95, 0.002, 3.0
_REAL_TIMING = ("dropout", "jitter", "repeats")  # the iCub's logs do have these
_COUNTS = ("logs", "right or named", "named with another", "corrected", "within 2 mrad", "within 5")
_OWN, _LOST = "own", "lost"  # why a log was not restored


class Outcome(NamedTuple):
    faults: list[Fault]
    contact_times_s: list[float]
    result: Table


def outcome(robot: Robot, log: Table, folder: Path, mapping: LogMapping | None = None) -> Outcome:
    with TableWriter(folder / "log.parquet") as writer:
        writer.write(log)
    analysis = analyze(folder / "log.parquet", robot, folder / "out.parquet", mapping=mapping)
    faults = [fault for fault in analysis.faults if robot.name != "icub" or fault.kind not in _REAL_TIMING]
    steps = [step.contact_time_s for step in analysis.gait.steps] if analysis.gait else []
    return Outcome(faults, steps, read_log(folder / "out.parquet"))


def error(got: Outcome, clean: Outcome) -> float:
    """The worst deformation's RMS error, or the tilt's on a rigid robot. Infinite if the steps differ."""
    vectors = [name[:-2] for name in clean.result.names if name.startswith("deform.") and name.endswith(".x")]
    vectors = vectors or [
        name[:-2] for name in clean.result.names if name.startswith("tilt.") and name[-1] == "x"
    ]
    rows = min(len(got.result), len(clean.result))
    is_late = clean.result["time"][:rows] > clean.result["time"][0] + _SETTLE_S
    gaps = [(got.result.vector(each)[:rows] - clean.result.vector(each)[:rows])[is_late] for each in vectors]
    worst = max(float(np.sqrt(np.mean(np.sum(gap**2, axis=1)))) for gap in gaps)
    end_s = clean.result["time"][rows - 1] - (rows < len(clean.result))  # a late IMU cuts the log short
    steps = {sum(time_s <= end_s for time_s in each.contact_times_s) for each in (got, clean)}
    return worst if len(steps) == 1 and np.isfinite(worst) else np.inf


def names(fault: Fault, truth: Truth) -> bool:
    """A finding of several causes has the kind of the first, so there only the place counts."""
    is_kind = fault.kind in truth.kinds or len(fault.corrections) > 1
    return is_kind and all(where in fault.where for where in truth.where)


def trial(sound: Sound, clean: Outcome, kind: str, random: np.random.Generator, folder: Path) -> Counter[str]:
    log = Table(sound.log.names, sound.log.values.copy())
    truth = INJECTIONS[kind](sound.robot, log, random)
    got, counts = outcome(sound.robot, log, folder), Counter(logs=1)
    blames_none = all(names(fault, truth) for fault in got.faults)
    standing = [fault for fault in got.faults if not fault.mended]
    label = f"{sound.robot_name} ({sound.title}), {kind}, {' and '.join(truth.where)}, {truth.size:.3g}"
    if not (blames_none and (standing or error(got, clean) < _CLOSE)):
        print(f"Missed: {label}: {1e3 * error(got, clean):.1f} mrad.", *(fault.what for fault in got.faults))
        return counts
    counts["right or named"] = 1
    if standing and (corrections := standing[0].corrections):
        counts["named with another"], counts["corrected"] = len(corrections) > 1, 1
        again = [outcome(sound.robot, log, folder, LogMapping().corrected(each)) for each in corrections]
        least = min(np.inf if each.faults else error(each, clean) for each in again)
        counts["within 2 mrad"], counts["within 5"] = least < _CLOSE, least < 0.005
        if not least < _CLOSE:
            best = int(np.argmin([np.inf if each.faults else error(each, clean) for each in again]))
            own = own_error(sound, corrections[best]) if sound.robot_name == "iCub" else None
            if own and not again[best].faults:
                refitted = outcome(sound.robot, sound.log, folder, LogMapping().corrected(own))
                counts[_OWN] = error(again[best], refitted) < _CLOSE
            if truth.undoing and not counts[_OWN]:
                ideal = outcome(sound.robot, log, folder, LogMapping().corrected(truth.undoing))
                counts[_LOST] = not error(ideal, clean) < _CLOSE
            why = [each for each in (_OWN, _LOST) if counts[each]]
            print(f"Not restored: {label}: {1e3 * least:.1f} mrad.", *why, *(f.what for f in again[0].faults))
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--each", type=int, default=5, help="logs for each kind of fault and each robot")
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir()) / "flexgait-diagnosis")
    parser.add_argument("--write", action="store_true", help="put the table into the manual")
    options = parser.parse_args()
    if not os.environ.get("FLEXGAIT_DATA"):
        parser.error("Set FLEXGAIT_DATA to the folder of recordings.")
    sounds = list(sound_logs(Path(os.environ["FLEXGAIT_DATA"]), options.cache, options.seed))
    random, totals = np.random.default_rng(options.seed), defaultdict[str, Counter[str]](Counter)
    robots = list(dict.fromkeys(sound.robot_name for sound in sounds))
    with tempfile.TemporaryDirectory() as scratch:
        pairs = [(sound, outcome(sound.robot, sound.log, Path(scratch))) for sound in sounds]
        for sound, clean in pairs:
            for fault in clean.faults:
                print(f"Sound, but blamed: {sound.robot_name} ({sound.title}): {fault.what}")
        for kind, robot, _ in product(INJECTIONS, robots, range(options.each)):
            walks = [pair for pair in pairs if pair[0].robot_name == robot and pair[0].walks]
            counts = trial(*walks[random.integers(len(walks))], kind, random, Path(scratch))
            for row in (kind, f"all, {robot}", "**all**"):
                totals[row].update(counts)
    rows = [*INJECTIONS, *(f"all, {robot}" for robot in robots), "**all**"]
    table = markdown(["fault", *_COUNTS], ([row, *(int(totals[row][n]) for n in _COUNTS)] for row in rows))
    blamed = sum(bool(clean.faults) for _, clean in pairs)
    table += f"\nOf {len(sounds)} sound logs, {blamed} got a finding. The seed was {options.seed}.\n"
    every = totals["**all**"]
    table += f"Of the {every['corrected'] - every['within 2 mrad']} logs not restored, {every[_OWN]} match "
    table += f"the iCub's refitted clean log, and {every[_LOST]} more miss even with the true delay.\n"
    print(table)
    if options.write:
        write_table(DOCS / "engineer" / "diagnosis.md", "benchmark", table)
    return int(blamed > 0 or totals["**all**"]["right or named"] < _TARGET * totals["**all**"]["logs"])


if __name__ == "__main__":
    sys.exit(main())
