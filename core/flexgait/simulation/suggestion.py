"""Better gains for a patient, by a pattern search over rehearsals."""

import math
from collections.abc import Mapping
from fnmatch import fnmatch

from flexgait.control.scaling import bounded
from flexgait.model.patient import Patient
from flexgait.simulation.allowed_walks import fitted_limits, sized, tuning_for, usual_walk
from flexgait.simulation.brief_walk import LIMITS, BriefWalk, Limits, Options, Rehearsal, walk_briefly
from flexgait.simulation.rehearsal import Progress, rehearse

_FACTOR = 1.3
WORTHWHILE = 0.99  # a change must bring the cost under this share of the best so far
_FAULT_COST, _FALL_COST = 20.0, 1000.0
_RETREATS = 3  # halvings of the way to the defaults, from a start that does not walk
_THERAPISTS = ("gait.", "rolling.", "training.")  # the therapist's choices and limits, which are left alone

# Gains that are scaled together.
_KNOBS = {
    "compensated": (
        "joints.sagittal_hip.ki_link",
        "joints.sagittal_hip.k_link",
        "joints.sagittal_ankle.k*_link",
        "joints.frontal_hip.k*_link",
        "swing.*.k*_link",
        "joints.*.kd_motor",
        "joints.*_hip.k_motor",
        "stabilizer.toe_height_gain",
        "stabilizer.dcm_gain_?",
        "stabilizer.dcm_filter",
    ),
    "rigid": ("rigid.*.k_motor", "rigid.*.kd_motor", "stabilizer.dcm_gain_?", "stabilizer.dcm_filter"),
}


def suggest_gains(
    patient: Patient,
    start: Mapping[str, float] | None = None,
    options: Options | None = None,
    progress: Progress | None = None,
) -> dict[str, float]:
    """Improve a tuning, in some twenty short walks. The result is a proposal like any other, and no more.

    The cost is the toe error, with vibration and DCM error beside it. Of the improvements found, the last
    that passes `rehearse` is given; if none does, the start comes back.

    Args:
        patient, options: as for `rehearse`.
        start: the current tuning, or one from `lqr_tuning`.
        progress: called with the share that is done. It may raise, to cancel.
    """
    options, report = options or {}, progress or (lambda share: None)
    first = tuning_for(patient, options, start)
    walk = sized(usual_walk(fitted_limits(first, patient, options), options), patient)
    tuning, cost = _first_that_walks(patient, first, walk)
    found, knobs = [tuning], _KNOBS[options.get("controller", "compensated")]
    for index, knob in enumerate(knobs):
        for turn, factor in enumerate((_FACTOR, 1 / _FACTOR)):
            report((2 * index + turn + 1) / (2 * len(knobs) + 3))
            trial = scaled(found[-1], knob, factor)
            trial_cost = cost_of(walk_briefly(patient, trial, walk), walk.limits)
            if trial_cost < WORTHWHILE * cost:
                found, cost = [*found, trial], trial_cost
                break
    best = next((each for each in reversed(found) if rehearse(patient, each, None, options).passed), first)
    report(1.0)
    return best


def _first_that_walks(
    patient: Patient, tuning: dict[str, float], walk: BriefWalk
) -> tuple[dict[str, float], float]:
    walked, defaults = walk_briefly(patient, tuning, walk), tuning_for(patient, walk.options, None)
    for _ in range(_RETREATS):
        if walked.faults(walk.limits):
            halved = (key for key in tuning if not key.startswith(_THERAPISTS))
            tuning = tuning | {key: bounded(key, (tuning[key] + defaults[key]) / 2) for key in halved}
            walked = walk_briefly(patient, tuning, walk)
    return tuning, cost_of(walked, walk.limits)


def scaled(tuning: dict[str, float], pattern: str, factor: float) -> dict[str, float]:
    return tuning | {
        key: bounded(key, factor * value) for key, value in tuning.items() if fnmatch(key, pattern)
    }


def cost_of(walked: Rehearsal, limits: Limits) -> float:
    """In millimetres of toe error, at the usual limit. Vibration and DCM error weigh 4 mm at theirs."""
    if walked.fell or walked.toe_rmse is None:
        return _FALL_COST - walked.steps * _FAULT_COST
    shares = ((walked.vibration or 0) / limits.vibration, (walked.dcm_error or 0) / limits.dcm_error)
    strain = 4 * sum(share**2 for share in shares)
    toe = 1000 * math.hypot(*walked.toe_rmse) * LIMITS.toe_error / limits.toe_error
    return toe + strain + _FAULT_COST * len(walked.faults(limits))
