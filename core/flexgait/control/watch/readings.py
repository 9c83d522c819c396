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
_RISING = 0.05  # of a cell's leap: a corner that lands softly jolts nothing, but its load goes on rising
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
def _is_held(channel: Channel) -> bool:
    """The square leaves room for a coarse sensor, which holds far longer at some levels than at others."""
    longest = channel.longest_hold
    return channel.held > (1 if channel.last == 0.0 else 3) + longest * (4 + longest)


@inline
def kind_of_hold(channel: Channel) -> int:
    if channel.last == 0.0:
        return ZERO_READ
    return FULL_SCALE if abs(channel.last) > channel.full_scale else FROZEN


@inline
def _take_plain(channel: Channel, value: float, leap: float) -> bool:
    """The usual case, by a short cut: a new value close to one that was used."""
    channel.plain = 0.0 < abs(value - channel.last) <= leap and channel.held == 0 and channel.dropped == 0
    if channel.plain:
        channel.before_last, channel.last, channel.accepted = channel.last, value, value
    return channel.plain


@inline
def _feel_knocks(watch: Watch, state: EstimatorState, ticks: float) -> bool:
    """Measure each IMU's and cell's knock, take the plain values, and say if those were all."""
    plain, below_zero = True, 0
    for index in range(len(state.imus) + len(state.pads)):
        verdict = watch.verdicts[index]
        verdict.knock, verdict.flaw = _KNOCK_KEPT * verdict.knock, SOUND
    for index in range(len(watch.joints), len(watch.channels)):
        channel, value = watch.channels[index], state.sensors.values[index + 1]
        change, leap, verdict = (
            abs(value - channel.last),
            ticks * channel.leap,
            watch.verdicts[channel.sensor],
        )
        if change > leap * verdict.knock:
            verdict.knock = min(change / leap, ABSURD)
        plain &= _take_plain(channel, value, leap)
        below_zero += channel.plain & (-channel.idle < value) & (value < 0.0)
    watch.overview[0].below_zero += below_zero
    return plain


@inline
def _witnessed(watch: Watch, state: EstimatorState, sensor: int) -> float:
    """The hardest knock that any other IMU or cell has felt."""
    most = 0.0
    for index in range(len(state.imus) + len(state.pads)):
        if index != sensor:
            most = max(most, watch.verdicts[index].knock)
    return most


@inline
def _check_channel(channel: Channel, verdict: Verdict, value: float, leap: float, overview: Overview) -> None:
    if channel.dropped:
        leapt = channel.last - channel.accepted
        verdict.spiked |= abs(value - channel.accepted) < RETURNED * abs(leapt)
        if channel.idle and (value - channel.last) * leapt > _RISING * leapt**2:
            leap = channel.impossible
    if abs(value) < channel.idle:  # a corner that leaves the floor jolts nothing either
        leap = channel.impossible
    flaw = follow(channel, value, leap, overview.learning)
    if flaw != MISSING and channel.held > 1 and (channel.dropped or _is_held(channel)):
        flaw = kind_of_hold(channel)
    if flaw in (ZERO_READ, FROZEN) and abs(value) < channel.idle and overview.below_zero < _SURELY_NOISY:
        flaw, channel.accepted, channel.dropped = SOUND, value, 0
    if verdict.flaw == SOUND:
        verdict.flaw = flaw


@inline
def check_imus_and_cells(watch: Watch, state: EstimatorState) -> None:
    ticks = max(1000.0 * watch.overview[0].step, 1.0)
    if _feel_knocks(watch, state, ticks):
        return
    for index in range(len(watch.joints), len(watch.channels)):
        channel = watch.channels[index]
        if not channel.plain:
            allowed = max(1.0 + channel.longest_hold, _witnessed(watch, state, channel.sensor) / _WITNESS)
            leap, value = (
                ticks * min(allowed * channel.leap, channel.impossible),
                state.sensors.values[index + 1],
            )
            _check_channel(channel, watch.verdicts[channel.sensor], value, leap, watch.overview[0])
