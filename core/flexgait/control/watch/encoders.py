"""What an encoder shows by itself and beside its motor's torque: that it is missing, leaps, or is frozen."""

import math

from flexgait.compiled.jit import inline
from flexgait.control.watch.readings import LONGEST_LEARNT, RETURNED, follow, kind_of_hold
from flexgait.control.watch.state import (
    BIASED,
    FROZEN,
    MISSING,
    REVERSED,
    SOUND,
    SPIKING,
    Channel,
    JointWatch,
    Overview,
    Verdict,
    Watch,
)
from flexgait.estimation.kernel.intake import ABSURD
from flexgait.estimation.kernel.state import EstimatorState

_FIRST_POSE_ERROR, _FASTEST_JOINT = 0.2, 6.0  # rad, rad/s: how far off it may be at first, and after a gap
_BRISK = 0.25  # rad/s
_TORQUE_CHANGE = 0.45  # of its limit: no joint stays within a count of its encoder through such a change
_LEAST_HOLD = 8  # samples
_SPEED_FILTER, _SPEED_MISFIT = 0.01, 0.3  # s, rad/s


@inline
def _stopped_dead(channel: Channel, joint: JointWatch, dt: float, learning: bool) -> bool:
    """Whether an encoder holds its value right after moving faster than any joint can stop from."""
    if channel.held == 0:
        if learning and joint.brisk and joint.held <= LONGEST_LEARNT:
            channel.longest_hold = max(channel.longest_hold, joint.held)
        step = abs(channel.last - channel.before_last)
        joint.count = step if step < joint.count else joint.count
        joint.brisk = step > 3.0 * joint.count and (learning or step > _BRISK * dt)
    joint.held = channel.held
    return joint.brisk and channel.held > channel.longest_hold * (4 + channel.longest_hold) and not learning


@inline
def _check_encoder(
    channel: Channel, joint: JointWatch, verdict: Verdict, angle: float, overview: Overview
) -> int:
    """A joint cannot leap, so an encoder that does is not believed until it comes back."""
    last_flaw, channel.dropped = verdict.flaw, 0
    leap = max(1000.0 * overview.step, 1.0 + channel.longest_hold) * channel.leap
    if last_flaw == MISSING or (last_flaw == FROZEN and joint.held > 0) or math.isnan(channel.last):
        leap = _FIRST_POSE_ERROR + _FASTEST_JOINT * verdict.flawed_for
    flaw = follow(channel, angle, leap, False)
    if flaw == MISSING:
        return flaw
    stopped = _stopped_dead(channel, joint, overview.step, overview.learning)
    verdict.spiked = last_flaw == SPIKING and flaw == SOUND
    if flaw == SPIKING and last_flaw != SOUND:
        if abs(angle + channel.accepted) < RETURNED * abs(angle - channel.accepted):
            return REVERSED
        return kind_of_hold(channel) if channel.held > _LEAST_HOLD else BIASED
    if channel.held == 0:
        joint.held_at = joint.load
    pulled = abs(joint.load - joint.held_at) > _TORQUE_CHANGE * joint.effort and channel.held > _LEAST_HOLD
    joint.stuck = channel.held > 0 and (joint.stuck or stopped or pulled)
    return kind_of_hold(channel) if flaw == SOUND and joint.stuck else flaw


@inline
def _check_speed(channel: Channel, joint: JointWatch, speed: float, dt: float, kept: float) -> float:
    """A `dq` that is not the encoder's speed becomes NaN, so that the difference stands in."""
    misfit = speed * dt - (channel.last - channel.before_last)
    if abs(misfit) < ABSURD:
        joint.drift = kept * (joint.drift + misfit)
    coarseness = joint.count + channel.longest_hold * abs(speed) * dt
    return math.nan if abs(joint.drift) > _SPEED_MISFIT * _SPEED_FILTER + coarseness else speed


@inline
def _imus_hold(watch: Watch, state: EstimatorState) -> bool:
    held = not watch.overview[0].learning
    for index in range(len(watch.joints), len(watch.joints) + 6 * len(state.imus)):
        held &= watch.channels[index].held > watch.channels[index].longest_hold
    return held


@inline
def check_encoders(watch: Watch, state: EstimatorState) -> None:
    """When the bus stalls, they all hold their values, and only the quick ones show it."""
    overview, sensors, first = watch.overview[0], state.sensors, len(state.imus) + len(state.pads)
    all_held, frozen, kept = True, 0, _SPEED_FILTER / (_SPEED_FILTER + overview.step)
    for index, joint in enumerate(watch.joints):
        channel, verdict = watch.channels[index], watch.verdicts[first + index]
        was_sound = verdict.flaw == SOUND
        if not was_sound or (math.isnan(channel.last) and overview.driving):
            channel.accepted = state.angles[index]
        verdict.flaw = _check_encoder(channel, joint, verdict, sensors.q[index], overview)
        if was_sound and verdict.flaw == SOUND:
            sensors.dq[index] = _check_speed(channel, joint, sensors.dq[index], overview.step, kept)
        all_held &= channel.held > 0
        frozen += verdict.flaw == FROZEN
    if all_held and (frozen > 1 or _imus_hold(watch, state)):
        for index in range(len(watch.joints)):
            watch.verdicts[first + index].flaw = FROZEN
