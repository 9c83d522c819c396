"""A real robot's clean log has small errors of its own, which a correction takes out with the fault."""

import numpy as np

from benchmarks.diagnosis.logs import Sound
from flexgait.analysis.diagnosis.crosscheck.causes import Action, Cause
from flexgait.analysis.diagnosis.crosscheck.evidence import Evidence, even_stretches, short_reach
from flexgait.analysis.diagnosis.crosscheck.fitting import Fitter
from flexgait.analysis.diagnosis.crosscheck.misfit import Misfit
from flexgait.logs import Correction
from flexgait.table import Table

_NO_ERROR: dict[Action, list[float]] = {
    "scale": [1],
    "offset": [0],
    "turn": [0, 0, 0],
    "delay": [0],
    "drift": [0],
    "lag": [0, 0],
}


def own_error(sound: Sound, like: Correction) -> Correction | None:
    """The correction of that kind, and of those columns, that fits the clean log best."""
    log = Table(sound.log.names, sound.log.values.copy())
    log["time"][:] -= log["time"][0]
    stretches, reach = even_stretches(log, sound.robot), short_reach(float(np.median(np.diff(log["time"]))))
    evidence, crisp = Evidence.of(stretches, sound.robot), Evidence.of(stretches, sound.robot, reach)
    actions = [action for action in _NO_ERROR if action in like.to_dict()]
    if not evidence or not crisp or not actions:
        return None
    action: Action = "lag" if len(actions) > 1 else actions[0]
    is_gyro = all(name.startswith("gyro.") for name in like.columns)
    cause = Cause("gyro" if is_gyro else "imu", "", action, like.columns)
    fitter = Fitter(evidence, Misfit(sound.robot, evidence, set()))
    fit = fitter.improved(fitter.at(cause, np.array(_NO_ERROR[action], float)), 8)
    return fitter.exact(fit, lambda: crisp)[0].correction
