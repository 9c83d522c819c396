"""The load cells against the weight, and against the motors' torques.

A cell that goes wrong makes the sum of all the cells wrong. The lever of that surplus about the ankle,
which the motors give, tells which cell it is. Someone who leans on the robot changes the sum too, but then
cells and motors agree.
"""

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import tilt_of, unrotate
from flexgait.compiled.vectors import ZERO, Vec, cross, dot, norm
from flexgait.control.watch.readings import cell_channel, is_held, kind_of_hold
from flexgait.control.watch.state import NOBODY, UNLOADED_CELL, CellWatch, Watch
from flexgait.control.watch.verdicts import follow_lag, is_late
from flexgait.estimation.kernel.stance import total_load
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.health.conditions import Condition
from flexgait.model.kinematics import point_of

_FILTER, _LEAP_MEMORY, _BLAME_FILTER = 0.015, 0.5, 0.03  # s
_LEAST_LEAP = 0.04  # of the weight, in one sample
_REST_FILTER = 0.3  # s


@inline
def _excess_moment(watch: Watch, state: EstimatorState, cell: CellWatch, up: Vec) -> Vec:
    """On the cell's ankle, less what a horizontal force would give. The hip's longer lever shows that."""
    ankle, hip = watch.springs[cell.ankle].unexplained, watch.springs[cell.hip].unexplained
    if cell.hip != cell.ankle:
        foot = state.feet[cell.foot]
        sole = point_of(state.bodies[foot.body], foot.sole)
        low = dot(up, state.bodies[state.flexibilities[cell.ankle].body].position - sole)
        high = dot(up, state.bodies[state.flexibilities[cell.hip].body].position - sole)
        ankle -= (low / high) * hip
    return ankle - dot(up, ankle) * up


@inline
def _evidence(watch: Watch, state: EstimatorState, index: int, surplus: float) -> float:
    """How much better this cell's being wrong by the surplus fits than its being right, as a chi-square."""
    cell, pad, channel = watch.cells[index], state.pads[index], cell_channel(watch, index)
    evidence, weight = 0.0, state.estimate[0].weight
    if cell.ankle != NOBODY and abs(watch.joints[0].load) >= 0.0:
        up, ankle = tilt_of(state.parts[0].rotation), state.bodies[state.flexibilities[cell.ankle].body]
        moment = _excess_moment(watch, state, cell, up)
        for other, each in enumerate(state.pads):  # the springs were weighed with what stood in for it
            if each.foot == pad.foot and not each.sound:
                lever = point_of(state.bodies[state.feet[pad.foot].body], each.position) - ankle.position
                moment += watch.cells[other].excess * cross(lever, up)
        lever = point_of(state.bodies[state.feet[pad.foot].body], pad.position) - ankle.position
        left = moment - surplus * cross(lever, up)
        evidence = (dot(moment, moment) - dot(left, left)) / (watch.K[8] * weight / 1400.0) ** 2
    if abs(cell.leap - surplus) < 0.5 * abs(surplus):
        evidence += 6.0
    if surplus < 0.0 and channel.held > 1 and state.feet[pad.foot].load > UNLOADED_CELL * weight:
        evidence += watch.K[4]
    evidence -= (
        watch.K[17]
        * (max(surplus - cell.mean, 0.0) / (0.04 * weight)) ** 2
        * (cell.mean > -UNLOADED_CELL * weight)
    )
    warp, touching = 0.0, True
    for other, mate in enumerate(watch.cells):
        if mate.foot == cell.foot:
            warp += mate.warp * mate.mean
            touching &= mate.mean - (surplus if other == index else 0.0) > 0.01 * weight
    if touching:
        evidence += (
            watch.K[18]
            * min(warp**2 - (warp - cell.warp * surplus) ** 2, 9.0 * (watch.K[1] * weight) ** 2)
            / (watch.K[1] * weight) ** 2
        )
    return float(evidence)


@inline
def _follow_cells(watch: Watch, state: EstimatorState, dt: float) -> float:
    """Give what they read together, with what stands in for those that give no reading."""
    total, share, weight = 0.0, dt / (_FILTER + dt), state.estimate[0].weight
    for index, cell in enumerate(watch.cells):
        pad, channel = state.pads[index], cell_channel(watch, index)
        readable = watch.verdicts[len(state.imus) + index].flaw == Condition.SOUND
        force = channel.last if readable else pad.force
        change = force - cell.last
        cell.leap += (change if abs(change) > _LEAST_LEAP * weight else 0.0) - dt / _LEAP_MEMORY * cell.leap
        cell.rate += share * (change / dt - cell.rate)
        cell.excess += share * (force - pad.force - cell.excess)
        cell.mean += share * (force - cell.mean)
        cell.last = force
        total += force
    return total


@inline
def _kind(watch: Watch, index: int, imus: int) -> int:
    channel = cell_channel(watch, index)
    if is_held(channel):
        return kind_of_hold(channel)
    return Condition.BIASED.value


@inline
def _blame(watch: Watch, state: EstimatorState, dt: float) -> None:
    overview, first = watch.overview[0], len(state.imus)
    surplus, held = overview.surplus, overview.blamed_cell != NOBODY
    large = abs(surplus) > (0.6 if held else 1.0) * watch.K[6] * state.estimate[0].weight
    watch.D[11] = max(watch.D[11], abs(surplus) / state.estimate[0].weight)
    blamed, most = NOBODY, 0.5 * watch.K[15] if held else watch.K[15]
    for index, cell in enumerate(watch.cells):
        watch.verdicts[first + index].finding = Condition.SOUND.value
        evidence = _evidence(watch, state, index, surplus) if large else 0.0
        cell.evidence = evidence
        cell.blame += dt / ((_BLAME_FILTER if large else 0.12) + dt) * (evidence - cell.blame)
        if cell_channel(watch, index).dropped == 3:
            cell.blame = 2.0 * watch.K[15]
        watch.D[12] = max(watch.D[12], cell.blame)
        if cell.blame > most:
            blamed, most = index, cell.blame
    overview.blamed_cell = blamed
    for index, cell in enumerate(watch.cells):
        cell.blamed_for = cell.blamed_for + dt if index == blamed and cell.evidence > 0.5 * watch.K[15] else max(cell.blamed_for - 0.05 * dt, 0.0)
        watch.D[13] = max(watch.D[13], cell.blamed_for)
    if blamed != NOBODY:
        sure = watch.cells[blamed].blamed_for > watch.K[7]
        watch.verdicts[first + blamed].finding = (
            _kind(watch, blamed, first) if sure else Condition.DOUBTED.value
        )


@inline
def _check_aloft(watch: Watch, state: EstimatorState, dt: float) -> None:
    """A cell on a foot that is clear of the floor must feel nothing."""
    estimate = state.estimate[0]
    for index, cell in enumerate(watch.cells):
        if cell.foot == watch.overview[0].aloft != estimate.stance and estimate.clearance > 0.025:
            watch.D[14] = max(watch.D[14], abs(cell.last) / estimate.weight)
            loaded = abs(cell.last) > 0.06 * estimate.weight
            cell.aloft_for = cell.aloft_for + dt if loaded else 0.0
            if cell.aloft_for > 0.15:
                watch.verdicts[len(state.imus) + index].finding = Condition.BIASED.value
        else:
            cell.aloft_for = 0.0


@inline
def _shift_blind_feet(watch: Watch, state: EstimatorState, dt: float) -> None:
    """Where too few cells are left to give a foot's centre of pressure, the ankle's motors give it."""
    up = tilt_of(state.parts[0].rotation)
    for index, foot in enumerate(state.feet):
        lost, cell = 0, watch.cells[0]
        for place, pad in enumerate(state.pads):
            if pad.foot == index:
                lost, cell = lost + (not pad.sound), watch.cells[place]
        if lost < watch.K[26] or cell.ankle == NOBODY or (lost == 1 and state.estimate[0].passing):
            foot.shift = ZERO
            continue
        wanting = unrotate(state.bodies[foot.body].rotation, cross(_excess_moment(watch, state, cell, up), up))
        shift = foot.shift + dt / watch.K[27] * wanting
        foot.shift = min(1.0, 0.18 * max(foot.load, 0.0) / max(norm(shift), 1e-9)) * shift


@inline
def watch_cells(watch: Watch, state: EstimatorState, dt: float) -> None:
    overview, first = watch.overview[0], len(state.imus)
    if not state.estimate[0].whole:
        _shift_blind_feet(watch, state, dt)
    surplus = _follow_cells(watch, state, dt) - total_load(state)
    overview.surplus += (
        dt / ((_REST_FILTER if overview.failed else _FILTER) + dt) * (surplus - overview.surplus)
    )
    if not overview.failed:
        _blame(watch, state, dt)
        if not overview.trouble:
            _check_aloft(watch, state, dt)
        return
    overview.blamed_cell = NOBODY
    for index, cell in enumerate(watch.cells):
        verdict, moving = watch.verdicts[first + index], not is_held(cell_channel(watch, index))
        if verdict.failure == Condition.BIASED:
            lag = watch.lags[first + index]
            follow_lag(lag, cell.excess**2, cell.rate**2, cell.excess * cell.rate, dt)
            verdict.failed_for += dt
            if verdict.failed_for > 1.5 and lag.misfit_square > 40.0**2 and is_late(lag):
                verdict.failure, verdict.lasting = Condition.LATE.value, True
        verdict.agrees = moving and abs(overview.surplus) < UNLOADED_CELL * state.estimate[0].weight
        verdict.finding, cell.blame, cell.blamed_for, cell.aloft_for = Condition.SOUND.value, 0.0, 0.0, 0.0
