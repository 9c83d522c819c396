"""What a reading shows by itself: that it is missing, wild, or held for longer than it ever was.

A heel strike makes a cell or an accelerometer leap as far as a bad contact does, and as briefly. But a real
knock is felt by more than one sensor, so a leap is wild only if it comes alone.
"""

from flexgait.compiled.jit import inline
from flexgait.control.watch.state import (
    FROZEN,
    FULL_SCALE,
    MISSING,
    SOUND,
    SPIKING,
    ZERO_READ,
    Channel,
    Overview,
    Verdict,
    Watch,
)
from flexgait.estimation.kernel.intake import ABSURD
from flexgait.estimation.kernel.state import EstimatorState

MOST_DROPPED = 3  # wild samples in a row: after that the new level is believed, and left to the cross-checks
LONGEST_LEARNT = 100  # samples: a sensor that is slower than the tick repeats itself this often at most
RETURNED = 0.2  # of a spike's height: how near the next sample is to the one before it
_WITNESS = 0.15  # of a leap: what another sensor must feel of it
_KNOCK_KEPT = 0.6  # from one sample to the next, since sensors are not equally late
_SURELY_NOISY = 200  # samples below zero: until then, an unloaded cell may well hold its value


@inline
def follow(channel: Channel, value: float, leap: float, learning: bool) -> int:
    """Take the next value, and say if it is missing or wild."""
    if not abs(value) < ABSURD:
        return MISSING
    repeated = value == channel.last
    if learning and not repeated and channel.held <= LONGEST_LEARNT:
        channel.longest_hold = max(channel.longest_hold, channel.held)
    channel.held = channel.held + 1 if repeated else 0
    channel.before_last, channel.last = channel.last, value
    wild = abs(value - channel.accepted) > leap and channel.dropped < MOST_DROPPED
    if wild or (repeated and channel.dropped):
        channel.dropped += 1
        return SPIKING
    channel.accepted, channel.dropped = value, 0
    return SOUND


@inline
def is_held(channel: Channel) -> bool:
    """The square leaves room for a coarse sensor, which holds far longer at some levels than at others."""
    longest = channel.longest_hold
    return channel.held > (1 if channel.last == 0.0 else 3) + longest * (4 + longest)


@inline
def kind_of_hold(channel: Channel) -> int:
    if channel.last == 0.0:
        return ZERO_READ
    return FULL_SCALE if abs(channel.last) > channel.full_scale else FROZEN


@inline
def _feel_knocks(watch: Watch, state: EstimatorState, ticks: float) -> tuple[int, float, float]:
    """The IMU or cell that leaps most, by how many of its `leap`, and by how many the next one does."""
    count = len(state.imus) + len(state.pads)
    for index in range(count):
        watch.verdicts[index].knock *= _KNOCK_KEPT
    for index in range(len(watch.joints), len(watch.channels)):
        channel = watch.channels[index]
        change, verdict = state.sensors.values[index + 1] - channel.last, watch.verdicts[channel.sensor]
        leaps = abs(change) / (ticks * channel.leap)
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
    if channel.dropped:
        verdict.spiked |= abs(value - channel.accepted) < RETURNED * abs(channel.last - channel.accepted)
    flaw = follow(channel, value, leap, overview.learning)
    overview.below_zero += channel.held == 0 and -channel.idle < value < 0.0
    if flaw != MISSING and channel.held > 1 and (channel.dropped or is_held(channel)):
        flaw = kind_of_hold(channel)
    if flaw in (ZERO_READ, FROZEN) and abs(value) < channel.idle and overview.below_zero < _SURELY_NOISY:
        flaw, channel.accepted, channel.dropped = SOUND, value, 0
    if verdict.flaw == SOUND:
        verdict.flaw = flaw


@inline
def check_imus_and_cells(watch: Watch, state: EstimatorState) -> None:
    ticks = max(1000.0 * watch.overview[0].step, 1.0)
    hardest, most, next_most = _feel_knocks(watch, state, ticks)
    for index in range(len(state.imus) + len(state.pads)):
        watch.verdicts[index].flaw = SOUND
    for index in range(len(watch.joints), len(watch.channels)):
        channel = watch.channels[index]
        witnessed = next_most if channel.sensor == hardest else most
        allowed = max(1.0 + channel.longest_hold, witnessed * (1.0 / _WITNESS))
        leap = ticks * min(allowed * channel.leap, channel.impossible)
        value = state.sensors.values[index + 1]
        _check_channel(channel, watch.verdicts[channel.sensor], value, leap, watch.overview[0])
