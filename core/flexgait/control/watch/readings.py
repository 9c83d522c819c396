"""What a reading shows by itself: that it is missing, wild, or held for longer than it ever was.

A heel strike makes a cell or an accelerometer leap as far as a bad contact does, and as briefly. But a real
knock is felt by more than one sensor, so a leap is wild only if it comes alone.
"""

import math

from flexgait.compiled.jit import inline
from flexgait.control.watch.state import Channel, JointWatch, Overview, Verdict, Watch
from flexgait.estimation.kernel.intake import ABSURD
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.health.conditions import Condition

_SOUND, _MISSING, _SPIKING = Condition.SOUND.value, Condition.MISSING.value, Condition.SPIKING.value
_FROZEN, _ZERO, _FULL_SCALE = Condition.FROZEN.value, Condition.ZERO.value, Condition.FULL_SCALE.value

_MOST_DROPPED = 3  # wild samples in a row: after that the new level is believed, and left to the cross-checks
_LONGEST_LEARNT = 100  # samples: a sensor that is slower than the tick repeats itself this often at most
_RETURNED = 0.2  # of a spike's height: how near the next sample is to the one before it
_KNOCK_KEPT = 0.6  # from one sample to the next, since sensors are not equally late

_SURELY_NOISY = 200  # samples below zero: until then, an unloaded cell may well hold its value
_FIRST_POSE_ERROR, _FASTEST_JOINT = 0.2, 6.0  # rad, rad/s
_BRISK = 0.25  # rad/s
_TORQUE_CHANGE = 0.45  # of its limit: no joint stays within a count of its encoder through such a change
_LEAST_HOLD = 8  # samples
_SPEED_FILTER, _SPEED_MISFIT = 0.01, 0.3  # s, rad/s


@inline
def _follow(channel: Channel, value: float, leap: float, learning: bool) -> int:
    """Take the next value, and say if it is missing or wild."""
    if not abs(value) < ABSURD:
        return _MISSING
    repeated = value == channel.last
    if learning and not repeated and channel.held <= _LONGEST_LEARNT:
        channel.longest_hold = max(channel.longest_hold, channel.held)
    channel.held = channel.held + 1 if repeated else 0
    channel.before_last, channel.last = channel.last, value
    wild = abs(value - channel.accepted) > leap and channel.dropped < _MOST_DROPPED
    if wild or (repeated and channel.dropped):
        channel.dropped += 1
        return _SPIKING
    channel.accepted, channel.dropped = value, 0
    return _SOUND


@inline
def is_held(channel: Channel) -> bool:
    """The square leaves room for a coarse sensor, which holds far longer at some levels than at others."""
    longest = channel.longest_hold
    return channel.held > (1 if channel.last == 0.0 else 3) + longest * (4 + longest)


@inline
def kind_of_hold(channel: Channel) -> int:
    return (
        _ZERO if channel.last == 0.0 else _FULL_SCALE if abs(channel.last) > channel.full_scale else _FROZEN
    )


@inline
def _feel_knocks(watch: Watch, state: EstimatorState, ticks: float) -> tuple[int, float, float]:
    """The IMU or cell that leaps most, by how many of its `leap`, and by how many the next one does."""
    count = len(state.imus) + len(state.pads)
    for index in range(count):
        watch.verdicts[index].knock *= _KNOCK_KEPT
    for index in range(len(watch.joints), len(watch.channels)):
        channel = watch.channels[index]
        leaps, verdict = (
            abs(state.sensors.values[index + 1] - channel.last) / (ticks * channel.leap),
            watch.verdicts[channel.sensor],
        )
        if leaps > verdict.knock:
            verdict.knock = min(leaps, ABSURD)
    hardest, most, next_most = 0, 0.0, 0.0
    for index in range(count):
        verdict = watch.verdicts[index]
        if verdict.knock > most:
            hardest, most, next_most = index, verdict.knock, most
        else:
            next_most = max(next_most, verdict.knock)
    return hardest, most, next_most


@inline
def _check_channel(channel: Channel, verdict: Verdict, value: float, leap: float, overview: Overview) -> None:
    spiked = channel.dropped > 0 and abs(value - channel.accepted) < _RETURNED * abs(
        channel.last - channel.accepted
    )
    verdict.spiked |= spiked
    flaw = _follow(channel, value, leap, overview.learning)
    overview.below_zero += channel.held == 0 and -channel.idle < value < 0.0
    if flaw != _MISSING and channel.held > 1 and (channel.dropped or is_held(channel)):
        flaw = kind_of_hold(channel)
    if flaw in (_ZERO, _FROZEN) and abs(value) < channel.idle and overview.below_zero < _SURELY_NOISY:
        flaw, channel.accepted, channel.dropped = _SOUND, value, 0
    if verdict.flaw == _SOUND:
        verdict.flaw = flaw


@inline
def _check_imus_and_cells(watch: Watch, state: EstimatorState, ticks: float) -> None:
    hardest, most, next_most = _feel_knocks(watch, state, ticks)
    for index in range(len(state.imus) + len(state.pads)):
        watch.verdicts[index].flaw = _SOUND
    for index in range(len(watch.joints), len(watch.channels)):
        channel = watch.channels[index]
        witnessed = next_most if channel.sensor == hardest else most
        leap = ticks * min(channel.leap * max(1.0, witnessed / watch.K[0]), channel.impossible)
        value = state.sensors.values[index + 1]
        _check_channel(channel, watch.verdicts[channel.sensor], value, leap, watch.overview[0])


@inline
def cell_channel(watch: Watch, index: int) -> Channel:
    return watch.channels[len(watch.channels) - len(watch.cells) + index]


@inline
def _stopped_dead(channel: Channel, joint: JointWatch, dt: float, learning: bool) -> bool:
    """Whether an encoder holds its value right after moving faster than any joint can stop from."""
    if channel.held == 0:
        if learning and joint.leapt and joint.held <= _LONGEST_LEARNT:
            channel.longest_hold = max(channel.longest_hold, joint.held)
        step = abs(channel.last - channel.before_last)
        joint.count = step if step < joint.count else joint.count
        joint.leapt = step > _BRISK * dt and step > 3.0 * joint.count
    joint.held = channel.held
    return joint.leapt and channel.held > channel.longest_hold * (4 + channel.longest_hold) and not learning


@inline
def _check_encoder(channel: Channel, joint: JointWatch, verdict: Verdict, angle: float, overview: Overview) -> int:
    """A joint cannot leap, so an encoder that does is not believed until it comes back."""
    last_flaw, channel.dropped = verdict.flaw, 0
    leap = max(1000.0 * overview.step, 1.0) * channel.leap
    if last_flaw == _MISSING or (last_flaw == _FROZEN and joint.held > 0) or math.isnan(channel.last):
        leap = _FIRST_POSE_ERROR + _FASTEST_JOINT * verdict.flawed_for
    flaw = _follow(channel, angle, leap, False)
    if flaw == _MISSING:
        return flaw
    stopped = _stopped_dead(channel, joint, overview.step, overview.learning)
    verdict.spiked = last_flaw == _SPIKING and flaw == _SOUND
    if flaw == _SPIKING and last_flaw != _SOUND:
        if abs(angle + channel.accepted) < _RETURNED * abs(angle - channel.accepted):
            return Condition.REVERSED.value
        return kind_of_hold(channel) if channel.held > _LEAST_HOLD else Condition.BIASED.value
    if channel.held == 0:
        joint.held_at = joint.load
    pulled = abs(joint.load - joint.held_at) > _TORQUE_CHANGE * joint.effort and channel.held > _LEAST_HOLD
    still_held = last_flaw in (_FROZEN, _ZERO, _FULL_SCALE) and channel.held > 0
    return kind_of_hold(channel) if flaw == _SOUND and (stopped or pulled or still_held) else flaw


@inline
def _check_speed(channel: Channel, joint: JointWatch, speed: float, dt: float) -> float:
    """A `dq` that is not the encoder's speed becomes NaN, so that the difference stands in."""
    misfit = abs(speed - (channel.last - channel.before_last) / dt)
    if misfit < ABSURD:
        joint.speed_misfit += dt / (_SPEED_FILTER + dt) * (misfit - joint.speed_misfit)
    return math.nan if joint.speed_misfit > _SPEED_MISFIT else speed


@inline
def _check_encoders(watch: Watch, state: EstimatorState) -> None:
    """When the bus stalls, they all hold their values, and only the quick ones show it."""
    overview, sensors, first = watch.overview[0], state.sensors, len(state.imus) + len(state.pads)
    all_held, frozen = True, 0
    for index, joint in enumerate(watch.joints):
        channel, verdict = watch.channels[index], watch.verdicts[first + index]
        was_sound = verdict.flaw == _SOUND
        if not was_sound or (math.isnan(channel.last) and overview.placed):
            channel.accepted = state.angles[index]
        verdict.flaw = _check_encoder(channel, joint, verdict, sensors.q[index], overview)
        if was_sound and verdict.flaw == _SOUND:
            sensors.dq[index] = _check_speed(channel, joint, sensors.dq[index], overview.step)
        all_held &= channel.held > 0
        frozen += verdict.flaw == _FROZEN
    if all_held and (frozen > 1 or _imus_hold(watch, state)):
        for index in range(len(watch.joints)):
            watch.verdicts[first + index].flaw = _FROZEN


@inline
def _imus_hold(watch: Watch, state: EstimatorState) -> bool:
    held = not watch.overview[0].learning
    for index in range(len(watch.joints), len(watch.joints) + 6 * len(state.imus)):
        held &= watch.channels[index].held > watch.channels[index].longest_hold
    return held


@inline
def check_readings(watch: Watch, state: EstimatorState, dt: float) -> None:
    """Give each sensor's verdict the flaw of its reading, `dt` after the last."""
    ticks = max(1000.0 * dt, 1.0)
    _check_imus_and_cells(watch, state, ticks)
    _check_encoders(watch, state)
