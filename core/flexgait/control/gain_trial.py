"""Changing gains on a running robot: at a safe moment, by a ramp, and back again if they misbehave.

A new tuning waits until both feet are down and no rise is under way, is ramped in, and is then on trial. If
vibration, saturation or DCM error passes its limit before the trial ends, the last good tuning comes back.
All this happens inside the tick, so it needs no server and no network.
"""

from typing import NamedTuple

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.vectors import write_all
from flexgait.control.command import NO_VERSION, Command
from flexgait.control.gains import FIRST_RAMPED
from flexgait.control.monitor import Health
from flexgait.gait.fit import Size
from flexgait.table import Floats

RAMP_S, RETURN_S = 2.0, 0.05
TRIAL_STEPS = 12

VIBRATION, SATURATION, DCM_ERROR = 1, 2, 3
_VIBRATION_LIMIT, _SATURATION_LIMIT, _DCM_ERROR_LIMIT = 45.0, 0.3, 0.05
_WORSE = 1.5  # where the walk is already near a limit, the limit is this many times its recent peak
_PEAK_MEMORY = 20.0  # s


class Change:
    vibration_limit: float  # for a robot of this size, as is the next
    dcm_error_limit: float

    version: int  # governs now
    good_version: int
    progress: float  # of the ramp, 0 to 1
    ramp_time: float
    trial_end: int  # in steps done

    peak_vibration: float  # under the last good tuning
    peak_saturation: float
    peak_dcm_error: float

    reverted_version: int
    reverted_at: float
    cause: int
    value: float
    limit: float


class GainTrial(NamedTuple):
    change: Records[Change]
    start: Floats  # of the ramp
    target: Floats
    good: Floats


def gain_trial(values: Floats, version: int, size: Size) -> GainTrial:
    change = records(Change, version=version, good_version=version, reverted_version=NO_VERSION, progress=1.0)
    fill(
        change[0],
        vibration_limit=size.torque * _VIBRATION_LIMIT,
        dcm_error_limit=size.length * _DCM_ERROR_LIMIT,
    )
    return GainTrial(change, values.copy(), values.copy(), values.copy())


@inline
def _begin_ramp(trial: GainTrial, values: Floats, target: Floats, version: int, duration: float) -> None:
    change = trial.change[0]
    write_all(trial.start, 0, values)
    write_all(trial.target, 0, target)
    change.version, change.progress, change.ramp_time = version, 0.0, duration


@inline
def _ramp(trial: GainTrial, values: Floats, dt: float) -> None:
    change = trial.change[0]
    change.progress = min(change.progress + dt / change.ramp_time, 1.0)
    for index, target in enumerate(trial.target):
        left = 1.0 - change.progress if index >= FIRST_RAMPED else 0.0
        values[index] = target + left * (trial.start[index] - target)


@inline
def _misbehaves(change: Change, health: Health) -> bool:
    for cause, value, usual_limit, peak in (
        (VIBRATION, health.vibration, change.vibration_limit, change.peak_vibration),
        (SATURATION, health.saturation, _SATURATION_LIMIT, change.peak_saturation),
        (DCM_ERROR, health.dcm_error, change.dcm_error_limit, change.peak_dcm_error),
    ):
        limit = max(usual_limit, _WORSE * peak)
        if not value <= limit:
            change.cause, change.value, change.limit = cause, value, limit
            return True
    return False


@inline
def _remember_peaks(change: Change, health: Health, dt: float) -> None:
    kept = 1.0 - dt / _PEAK_MEMORY
    change.peak_vibration = max(kept * change.peak_vibration, health.vibration)
    change.peak_saturation = max(kept * change.peak_saturation, health.saturation)
    change.peak_dcm_error = max(kept * change.peak_dcm_error, health.dcm_error)


@inline
def try_gains(
    trial: GainTrial,
    command: Command,
    values: Floats,
    health: Health,
    steps: int,
    steady: bool,
    now: float,
    dt: float,
) -> None:
    """Bring `values`, the gains in use, one tick further. In a fault, none is taken up or proven."""
    change, requests = trial.change[0], command.requests[0]
    if change.version == change.good_version:
        if not health.impaired:
            _remember_peaks(change, health, dt)
    elif _misbehaves(change, health):
        change.reverted_version, change.reverted_at = change.version, now
        requests.version = NO_VERSION  # it was built on the tuning that failed
        _begin_ramp(trial, values, trial.good, change.good_version, RETURN_S)
    elif health.impaired:
        change.trial_end = steps + TRIAL_STEPS
    elif steps >= change.trial_end:
        write_all(trial.good, 0, trial.target)
        change.good_version = change.version

    may_begin = change.progress >= 1.0 and steady and not health.impaired
    if may_begin and requests.version != NO_VERSION:
        _begin_ramp(trial, values, command.tuning, requests.version, RAMP_S)
        requests.version, change.trial_end = NO_VERSION, steps + TRIAL_STEPS
    if change.progress < 1.0:
        _ramp(trial, values, dt)
