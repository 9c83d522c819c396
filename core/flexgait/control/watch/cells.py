"""The load cells against the weight, and against the motors' torques.

A cell that goes wrong makes the sum of all the cells wrong. So does someone who leans on the robot, but then
cells and motors agree, and there is no evidence against any one cell.
"""

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import tilt_of, unrotate
from flexgait.compiled.vectors import ZERO, cross, norm
from flexgait.control.watch.evidence import evidence_against, excess_moment, own_surplus
from flexgait.control.watch.readings import LONGEST_LEARNT, MOST_DROPPED, kind_of_hold
from flexgait.control.watch.state import BIASED, DOUBTED, NOBODY, SOUND, CellWatch, Watch, cell_channel
from flexgait.estimation.kernel.stance import total_load
from flexgait.estimation.kernel.state import EstimatorState

_FILTER, _REST_FILTER, _LEAP_MEMORY = 0.015, 0.3, 0.5  # s
_LEAST_LEAP, _MOST_SURPLUS, _MOST_ALOFT, _MOST_PULL = 0.04, 0.08, 0.06, 0.08  # of the weight
_STILL_TOO_MUCH = 0.6  # of that surplus, once a cell is in doubt
_ENOUGH, _PLAIN = 9.0, 100.0  # evidence for a doubt, half of which keeps one; that of an impossible reading
_BLAME_FILTER, _PARDON_FILTER = 0.03, 0.12  # s
_OFTEN_S, _SURE_S, _DRAIN = 0.05, 0.25, 0.05
_CLEAR, _ALOFT_S, _LEAST_SURPLUS = 0.025, 0.04, 0.3  # m, s, of the cell's reading
_SHIFT_FILTER, _LONGEST_SHIFT = 0.02, 0.18  # s, m


@inline
def _follow_cells(watch: Watch, state: EstimatorState, dt: float) -> float:
    """Give what they read together, with what stands in for those that give no reading."""
    total, share, least = 0.0, dt / (_FILTER + dt), _LEAST_LEAP * state.estimate[0].weight
    fade = dt / _LEAP_MEMORY
    for index, cell in enumerate(watch.cells):
        used, readable = state.pads[index].force, watch.verdicts[len(state.imus) + index].flaw == SOUND
        force = cell_channel(watch, index).last if readable else used
        change = force - cell.last
        cell.leap += (change if abs(change) > least else 0.0) - fade * cell.leap
        cell.excess += share * (force - used - cell.excess)
        cell.mean += share * (force - cell.mean)
        cell.last = force
        total += force
    return total


@inline
def _feels_the_air(watch: Watch, state: EstimatorState, cell: CellWatch, dt: float) -> bool:
    """Whether it goes on reading a load on a foot that is clear of the floor. An obstacle adds no surplus."""
    estimate, overview = state.estimate[0], watch.overview[0]
    clear = cell.foot == overview.aloft != estimate.stance and estimate.clearance > overview.size * _CLEAR
    loaded = clear and _MOST_ALOFT * estimate.weight < cell.mean < overview.surplus * (1.0 / _LEAST_SURPLUS)
    cell.aloft_for = max(cell.aloft_for + (dt if loaded else -dt), 0.0) if clear else 0.0
    return cell.aloft_for > _ALOFT_S


@inline
def _blame(watch: Watch, state: EstimatorState, dt: float) -> None:
    """A lone leap that has not come back is in doubt at once, before the surplus has built up.

    A late cell is wrong only now and then, so one that has often been in doubt stays set aside in between.
    """
    overview, weight = watch.overview[0], state.estimate[0].weight
    doubting = overview.doubted_cell != NOBODY
    most_surplus = (_STILL_TOO_MUCH if doubting else 1.0) * _MOST_SURPLUS * weight
    blamed, most, proven, usual, most_doubt = (
        NOBODY,
        0.5 * _ENOUGH if doubting else _ENOUGH,
        False,
        NOBODY,
        _OFTEN_S,
    )
    for index, cell in enumerate(watch.cells):
        surplus = own_surplus(watch, index) if overview.seated else overview.surplus
        large = abs(surplus) > most_surplus
        share = dt / ((_BLAME_FILTER if large else _PARDON_FILTER) + dt)
        evidence = evidence_against(watch, state, index, surplus) if large else 0.0
        if _feels_the_air(watch, state, cell, dt) or cell.mean < -_MOST_PULL * weight:
            evidence = _PLAIN
        cell.blame += share * (evidence - cell.blame)
        cell.doubt = max(cell.doubt - _DRAIN * dt, 0.0)
        if cell_channel(watch, index).dropped == MOST_DROPPED:
            cell.blame = 2.0 * _ENOUGH
        if cell.blame > most:
            blamed, most, proven = index, cell.blame, evidence > 0.5 * _ENOUGH
        if cell.doubt > most_doubt:
            usual, most_doubt = index, cell.doubt
    doubted = overview.doubted_cell = usual if blamed == NOBODY else blamed
    if doubted != NOBODY:
        cell, channel = watch.cells[doubted], cell_channel(watch, doubted)
        cell.doubt += dt if proven else 0.0
        kind = kind_of_hold(channel) if channel.held > LONGEST_LEARNT else BIASED
        watch.verdicts[len(state.imus) + doubted].finding = kind if cell.doubt > _SURE_S else DOUBTED


@inline
def _shift_blind_feet(watch: Watch, state: EstimatorState, dt: float) -> None:
    """Where a foot has lost more than one cell, its ankle's motors give its centre of pressure."""
    up = tilt_of(state.parts[0].rotation)
    for index, foot in enumerate(state.feet):
        lost, cell = 0, watch.cells[0]
        for place, pad in enumerate(state.pads):
            if pad.foot == index:
                lost, cell = lost + (not pad.sound), watch.cells[place]
        foot.blind = lost > 1
        if not foot.blind or cell.ankle == NOBODY or not watch.overview[0].driving:
            foot.shift = ZERO
            continue
        lacking = unrotate(state.bodies[foot.body].rotation, cross(excess_moment(watch, state, cell, up), up))
        shift = foot.shift + dt / _SHIFT_FILTER * lacking
        most = watch.overview[0].size * _LONGEST_SHIFT * max(foot.load, 0.0)
        foot.shift = most / norm(shift) * shift if norm(shift) > most else shift


@inline
def watch_cells(watch: Watch, state: EstimatorState, dt: float) -> None:
    """With another sensor failed, none is blamed."""
    overview = watch.overview[0]
    if not state.estimate[0].whole:
        _shift_blind_feet(watch, state, dt)
    surplus, lag = (
        _follow_cells(watch, state, dt) - total_load(state),
        _REST_FILTER if overview.failed else _FILTER,
    )
    overview.surplus += dt / (lag + dt) * (surplus - overview.surplus)
    for index in range(len(watch.cells)):
        watch.verdicts[len(state.imus) + index].finding = SOUND
    if overview.failed:
        overview.doubted_cell = NOBODY
        for cell in watch.cells:
            cell.blame = cell.doubt = cell.aloft_for = 0.0
    else:
        _blame(watch, state, dt)
