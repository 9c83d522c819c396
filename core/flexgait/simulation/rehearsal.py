"""The check that a tuning passes before anyone may approve it: short walks on the patient's own model.

Gains that are each within bounds can be unstable together, and linear margins both miss such sets and
refuse good ones, since they leave out the stabiliser and the floor. So the closed loop itself is the test.
It is walked as modelled, and again on a softer, slower robot that is pushed, which shows how much margin
there is. It shares its physics with the simulator: expect less of it on hardware.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from flexgait.analysis.tracking import score_tracking
from flexgait.errors import ProfileError
from flexgait.model.patient import Patient
from flexgait.model.robot import Robot
from flexgait.simulation.imperfections import Imperfections
from flexgait.simulation.simulation import Simulation
from flexgait.table import Table, axes
from flexgait.training import GAITS, Training, within_limits
from flexgait.tuning import complete_tuning

Options = Mapping[str, Any]
Progress = Callable[[float], object]

_STEPS, _STAND_S, _REST_S = 6, 1.0, 1.5
_ADVERSE = Imperfections(
    mounting_error=math.radians(1), mass_error=0.1, lean=0.02, stiffness_error=0.15, sensor_delay=0.002
)
_ADVERSE_SEED = 2  # draws a heavier patient and softer springs
_PUSH_STEP, _PUSH, _PUSH_S = 2, (40.0, 60.0, 0.0), 0.1
_LONGEST_S = 40.0  # a walk that has not ended by then has stalled
_CHUNK_TICKS, _TRACE_TICKS = 250, 20
_OWN_KEYS = {"rigid": ("rigid.",), "compensated": ("joints.", "swing.", "standing.")}


@dataclass(frozen=True)
class Limits:
    vibration: float  # N.m rms above 12 Hz
    saturation: float  # share of the time
    clearance: float  # m
    toe_error: float  # m rms, on any axis
    dcm_error: float  # m


LIMITS = Limits(vibration=20.0, saturation=0.02, clearance=0.005, toe_error=0.06, dcm_error=0.045)
_ADVERSE_LIMITS = Limits(vibration=30.0, saturation=0.05, clearance=-math.inf, toe_error=0.08, dcm_error=0.07)
_SHORT_STEP = 0.2  # m: the limits above are for passive steps up to this long
_MORE_SATURATION, _MORE_DCM_ERROR = 2.5, 1.8  # times: sound tunings use this much more in the other walks


@dataclass(frozen=True)
class Rehearsal:
    """One short simulated walk. Its figures are those of `Tracking`, and None if it fell too soon to tell.

    `traces` has `time`, `toe_error.x/y/z`, `dcm_error`, `clearance` and `vibration` at 50 Hz, in SI units.
    """

    fell: bool
    finished: bool
    vibration: float | None
    saturation: float | None
    clearance: float | None
    toe_rmse: tuple[float, ...] | None
    dcm_error: float | None
    traces: dict[str, list[float | None]]

    def faults(self, limits: Limits = LIMITS) -> list[str]:
        """What is wrong with it, as clauses."""
        if self.fell or not self.finished:
            return ["the robot fell" if self.fell else "the walk stalled"]
        vibration, saturation, clearance = self.vibration or 0, self.saturation or 0, self.clearance or 0
        toe, dcm = max(self.toe_rmse or [0]), self.dcm_error or 0
        checks = [
            (vibration > limits.vibration, "a motor vibrated by", vibration, limits.vibration, 1, "N.m"),
            (
                saturation > limits.saturation,
                "a motor saturated for",
                saturation,
                limits.saturation,
                100,
                "%",
            ),
            (clearance < limits.clearance, "the toe cleared only", clearance, limits.clearance, 1000, "mm"),
            (toe > limits.toe_error, "the toe strayed by", toe, limits.toe_error, 1000, "mm"),
            (dcm > limits.dcm_error, "balance strayed by", dcm, limits.dcm_error, 1000, "mm"),
        ]
        return [
            f"{what} {scale * value:.1f} {unit} (the limit is {scale * limit:g})"
            for failed, what, value, limit, scale, unit in checks
            if failed
        ]


@dataclass(frozen=True)
class Verdict:
    """`reasons` are sentences, and there are none if it passed."""

    passed: bool
    reasons: tuple[str, ...]
    proposed: Rehearsal
    current: Rehearsal | None

    def to_dict(self) -> dict[str, Any]:
        """Plain values, with no NaN, as JSON takes them."""
        return asdict(self)


def rehearse(
    patient: Patient,
    proposed: Mapping[str, float],
    current: Mapping[str, float] | None = None,
    options: Options | None = None,
    progress: Progress | None = None,
) -> Verdict:
    """Judge a tuning for a patient, beside the current one if that is given.

    Args:
        patient: whose model walks.
        proposed, current: tunings; keys that are not given have their defaults.
        options: for `Simulation`: the robot, controller, gait and mode that this patient walks with. If
            keys of another controller, gait or mode change, or a limit is raised, that is rehearsed too. A
            planned gait is walked whole, on its stairs.
        progress: called with the share that is done.

    Raises:
        ProfileError: the `robot` among the options cannot be simulated.
    """
    new, old, options = complete_tuning(proposed), complete_tuning(current), dict(options or {})
    report = progress or (lambda share: None)
    walked = walk_briefly(patient, new, options)
    reasons = [f"In the rehearsal {fault}." for fault in walked.faults(widened(LIMITS, options, old))]
    report(0.3)
    if not reasons:
        faults = walk_briefly(patient, new, options, adverse=True).faults(
            widened(_ADVERSE_LIMITS, options, old)
        )
        reasons = [
            f"There is too little margin: on a softer robot that is pushed, {each}." for each in faults
        ]
    report(0.6)
    for words, choices in _other_choices(new, old, options):
        if not reasons:
            faults = walk_briefly(patient, new, options | choices).faults(
                widened(LIMITS, options | choices, old)
            )
            reasons = [f"{words} {fault}." for fault in faults]
    beside = None if current is None else walk_briefly(patient, old, options)
    report(1.0)
    return Verdict(not reasons, tuple(reasons), walked, beside)


def widened(limits: Limits, options: Options, current: Mapping[str, float]) -> Limits:
    """The current tuning's step length counts, so that a proposal cannot widen its own limits."""
    flat_and_passive = options.get("gait", Training.gait) == Training.gait and options.get("mode") != "active"
    if flat_and_passive and (options.get("step_length") or current["gait.step_length"]) <= _SHORT_STEP:
        return limits
    return replace(
        limits, saturation=_MORE_SATURATION * limits.saturation, dcm_error=_MORE_DCM_ERROR * limits.dcm_error
    )


def _other_choices(
    new: Mapping[str, float], old: Mapping[str, float], options: Options
) -> Iterator[tuple[str, dict[str, Any]]]:
    """What the patient does not walk with now, but could be given, and that the change bears on."""

    def changes(*prefixes: str) -> bool:
        return any(new[key] != old[key] for key in new if key.startswith(prefixes))

    other = "compensated" if options.get("controller") == "rigid" else "rigid"
    if changes(*_OWN_KEYS[other]):
        yield f"With the {other} controller", {"controller": other}
    for gait, group in GAITS.items():
        if gait != options.get("gait", Training.gait) and changes(f"{group}."):
            yield f"With the {gait} gait", {"gait": gait, "step_length": None}
        if (longest := new[f"{group}.longest_step"]) > old[f"{group}.longest_step"]:
            yield f"With {gait} steps of {longest:g} m", {"gait": gait, "step_length": longest}
    if changes("training."):
        most, gait = new["training.most_assistance"], options.get("gait", Training.gait)
        built_in = {} if gait in list(GAITS) else {"gait": Training.gait}
        yield (
            f"In the active mode, with {most:g} N.m of assistance,",
            {"mode": "active", "assistance": most} | built_in,
        )


def walk_briefly(
    patient: Patient, tuning: Mapping[str, float], options: Options, adverse: bool = False
) -> Rehearsal:
    if robot := options.get("robot"):
        _require_motors(robot)
    setting = {"steps": _STEPS, "stand_s": _STAND_S, "rest_s": _REST_S, "tuning": tuning}
    plant = {"seed": _ADVERSE_SEED, "imperfections": _ADVERSE if adverse else "none"}
    simulation = Simulation(patient, **{**within_limits(options, tuning), **setting, **plant})
    chunks, pushed = [simulation.advance(_CHUNK_TICKS)], not adverse
    longest_s = _LONGEST_S + (planned.duration_s if (planned := simulation.controller.planned) else 0.0)
    while not simulation.done and chunks[-1]["time"][-1] < longest_s:
        if not pushed and simulation.controller.steps_done >= _PUSH_STEP:
            simulation.push(_PUSH, _PUSH_S)
            pushed = True
        chunks.append(simulation.advance(_CHUNK_TICKS))
    log = Table.concatenate(chunks)
    scores = score_tracking(simulation.robot, log)
    return Rehearsal(
        fell=simulation.fell,
        finished=simulation.done,
        vibration=_known(scores.vibration),
        saturation=_known(scores.saturation),
        clearance=_known(scores.clearance),
        toe_rmse=tuple(scores.toe_rmse.tolist()) if np.isfinite(scores.toe_rmse).all() else None,
        dcm_error=_known(scores.dcm_error),
        traces=_traces(log.rows(slice(None, None, _TRACE_TICKS))),
    )


def _require_motors(robot: Robot) -> None:
    """Without its rotors' inertia a model shakes under any gains, and so could only ever refuse."""
    for body in robot.bodies[1:]:
        if not body.armature > 0:
            raise ProfileError(f"A rehearsal needs a [[motor]] armature for {body.joint!r}.")


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _traces(log: Table) -> dict[str, list[float | None]]:
    columns = {name: log[name] for name in ("time", *axes("toe_error"), "clearance", "vibration")}
    columns["dcm_error"] = np.linalg.norm(log.vector("dcm", "xy") - log.vector("plan.dcm", "xy"), axis=1)
    return {name: [_known(value) for value in values.round(5).tolist()] for name, values in columns.items()}
