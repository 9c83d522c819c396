"""One short simulated walk of a rehearsal, and its figures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from operator import gt, lt
from typing import Any

import numpy as np

from flexgait.analysis.scoring.tracking import score_tracking
from flexgait.errors import SettingError
from flexgait.health.modes import Mode
from flexgait.model.patient import Patient
from flexgait.routine import Motion, check_allowed
from flexgait.simulation.imperfections import Imperfections
from flexgait.simulation.simulation import Simulation
from flexgait.table import Table, axes
from flexgait.training import within_limits

Options = Mapping[str, Any]

_STAND_S = 1.0
_PUSH_STEP, _PUSH_S = 2, 0.1
_PUSH = np.array([0.25, 0.375, 0.0])  # N for each kg of robot and patient
_LONGEST_STEP_S = 5.0  # besides the longest pause: a walk that takes longer has stalled
_LONGEST_MOTION_S = 25.0
_CHUNK_TICKS, _TRACE_TICKS = 250, 20
_SCALES = {"N.m": 1, "%": 100, "mm": 1000}


@dataclass(frozen=True)
class Limits:
    vibration: float  # N.m rms above 12 Hz
    saturation: float  # share of the time
    clearance: float  # m
    toe_error: float  # m rms, on any axis
    dcm_error: float  # m


LIMITS = Limits(vibration=20.0, saturation=0.02, clearance=0.005, toe_error=0.06, dcm_error=0.045)


@dataclass(frozen=True)
class Mismatch:
    """How the robot that walks differs from its model. The seed draws the sign of each imperfection."""

    words: str
    imperfections: Imperfections
    seed: int
    pushed: bool = False


EXACT = Mismatch("", Imperfections(), seed=2)


@dataclass(frozen=True)
class BriefWalk:
    """`options` are for `Simulation`, and `words` say what they are.

    `motions`, each with its own words, take the place of `steps`, and are judged one by one. The figures are
    those of the motion whose words the walk has, or else of the first that fails, or else of them all.
    """

    words: str
    options: Options
    limits: Limits
    mismatch: Mismatch = EXACT
    steps: int = 6
    motions: tuple[tuple[Motion, str], ...] = ()
    rest_s: float = 0.5

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.words, self.mismatch.words)))


@dataclass(frozen=True)
class Rehearsal:
    """One short simulated walk. Its figures are in SI units, and None if it fell too soon to tell.

    `traces` has `time`, `toe_error.x/y/z`, `dcm_error`, `clearance` and `vibration` at 50 Hz, in SI units.
    `steps` is how many it took. Of a routine, `motion` says in words which one the figures are of, if any.
    """

    fell: bool
    finished: bool
    vibration: float | None
    saturation: float | None
    clearance: float | None
    toe_rmse: tuple[float, ...] | None
    dcm_error: float | None
    traces: dict[str, list[float | None]]
    steps: int = 0
    motion: str = ""

    def faults(self, limits: Limits = LIMITS) -> list[str]:
        """What is wrong with it, as clauses."""
        if self.fell or not self.finished:
            stalled = "the robot did not finish" if self.motion else "the walk stalled"
            return ["the robot fell" if self.fell else stalled]
        checks = [
            ("a motor vibrated by", self.vibration or 0, gt, limits.vibration, "N.m"),
            ("a motor saturated for", self.saturation or 0, gt, limits.saturation, "%"),
            ("the toe cleared only", self.clearance or 0, lt, limits.clearance, "mm"),
            ("the toe strayed by", max(self.toe_rmse or [0]), gt, limits.toe_error, "mm"),
            ("balance strayed by", self.dcm_error or 0, gt, limits.dcm_error, "mm"),
        ]
        return [
            f"{what} {_SCALES[unit] * value:.1f} {unit} (the limit is {_SCALES[unit] * limit:g})"
            for what, value, beyond, limit, unit in checks
            if beyond(value, limit)
        ]


def walk_briefly(patient: Patient, tuning: Mapping[str, float], walk: BriefWalk) -> Rehearsal:
    """What is beyond the limits of this complete tuning is cut to them, or left out."""
    motions = {motion: words for motion, words in walk.motions if _is_allowed(motion, tuning)}
    task = {"routine": ", ".join(map(str, motions))} if walk.motions else {"steps": walk.steps}
    setting = {"stand_s": _STAND_S, "rest_s": walk.rest_s, "tuning": tuning, **task}
    mismatch = {"seed": walk.mismatch.seed, "imperfections": walk.mismatch.imperfections}
    simulation = Simulation(patient, **{**within_limits(walk.options, tuning), **setting, **mismatch})
    longest_s = walk.steps * (_LONGEST_STEP_S + tuning["training.longest_pause"])
    longest_s += planned.duration_s if (planned := simulation.controller.planned) else 0.0
    log = _run(simulation, longest_s + len(motions) * _LONGEST_MOTION_S, walk.mismatch.pushed)
    whole = _score(simulation, log)
    if not motions:
        return whole
    parts = [(words, log.rows(log["motion"] == motion.kind)) for motion, words in motions.items()]
    begun = [(words, rows) for words, rows in parts if len(rows)] or parts[:1]
    judged = [
        replace(_score(simulation, rows), fell=False, finished=True, motion=words) for words, rows in begun
    ]
    judged[-1] = replace(judged[-1], fell=whole.fell, finished=whole.finished)
    named = (each for each in judged if each.motion == walk.words)
    failed = (each for each in judged if each.faults(walk.limits))
    return next(named, None) or next(failed, whole)


def _is_allowed(motion: Motion, tuning: Mapping[str, float]) -> bool:
    try:
        check_allowed([motion], tuning)
    except SettingError:
        return False
    return True


def _run(simulation: Simulation, longest_s: float, push: bool) -> Table:
    chunks = [simulation.advance(_CHUNK_TICKS)]
    while not simulation.done and chunks[-1]["time"][-1] < longest_s:
        if push and simulation.controller.steps_done >= _PUSH_STEP:
            simulation.push((simulation.robot.mass * _PUSH).tolist(), _PUSH_S)
            push = False
        chunks.append(simulation.advance(_CHUNK_TICKS))
    return Table.concatenate(chunks)


def _score(simulation: Simulation, log: Table) -> Rehearsal:
    """A robot that halts for a sound sensor, or feels no seat where there is one, has not finished."""
    scores, controller = score_tracking(simulation.robot, log), simulation.controller
    return Rehearsal(
        fell=simulation.fell,
        finished=simulation.done and controller.mode != Mode.HALTED and not controller.seat_missed,
        vibration=_known(scores.vibration),
        saturation=_known(scores.saturation),
        clearance=_known(scores.clearance),
        toe_rmse=tuple(scores.toe_rmse.tolist()) if np.isfinite(scores.toe_rmse).all() else None,
        dcm_error=_known(scores.dcm_error),
        traces=_traces(log.rows(slice(None, None, _TRACE_TICKS))),
        steps=controller.steps_done,
    )


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _traces(log: Table) -> dict[str, list[float | None]]:
    columns = {name: log[name] for name in ("time", *axes("toe_error"), "clearance", "vibration")}
    columns["dcm_error"] = np.linalg.norm(log.vector("dcm", "xy") - log.vector("plan.dcm", "xy"), axis=1)
    return {name: [_known(value) for value in values.round(5).tolist()] for name, values in columns.items()}
