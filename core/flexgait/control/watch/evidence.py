"""Which cell it is that makes their sum wrong. Each clue is weighed as a chi-square."""

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import tilt_of
from flexgait.compiled.vectors import Vec, cross, dot
from flexgait.control.watch.state import NOBODY, UNLOADED_CELL, CellWatch, Watch, cell_channel
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.model.kinematics import point_of

_MOMENT_NOISE = 0.007  # m, times the weight
_LOAD_NOISE, _WARP_NOISE, _TOUCHING = 0.04, 0.1, 0.01  # of the weight
_LEAPT, _HELD, _MOST_BY_WARP = 6.0, 15.0, 9.0


@inline
def excess_moment(watch: Watch, state: EstimatorState, cell: CellWatch, up: Vec) -> Vec:
    """By how much the cells give the ankle more than its motors do, in the root frame.

    A horizontal force adds to that as well. The hip's longer lever shows how much, and it is taken off.
    """
    ankle, hip = watch.springs[cell.ankle].unexplained, watch.springs[cell.hip].unexplained
    if cell.hip != cell.ankle:
        foot = state.feet[cell.foot]
        sole = point_of(state.bodies[foot.body], foot.sole)
        low = dot(up, state.bodies[state.flexibilities[cell.ankle].body].position - sole)
        high = dot(up, state.bodies[state.flexibilities[cell.hip].body].position - sole)
        ankle -= (low / high) * hip
    return ankle - dot(up, ankle) * up


@inline
def _moment_of_one(watch: Watch, state: EstimatorState, index: int, up: Vec) -> Vec:
    """On its ankle, of one newton on a cell."""
    cell = watch.cells[index]
    place = point_of(state.bodies[state.feet[cell.foot].body], state.pads[index].position)
    return cross(place - state.bodies[state.flexibilities[cell.ankle].body].position, up)


@inline
def _by_motors(watch: Watch, state: EstimatorState, index: int, surplus: float) -> float:
    """The surplus must have this cell's lever about the ankle."""
    cell, up = watch.cells[index], tilt_of(state.parts[0].rotation)
    moment = excess_moment(watch, state, cell, up)
    for place, other in enumerate(watch.cells):
        if other.foot == cell.foot:  # the springs were weighed with what stands in for a doubted cell
            moment += other.excess * _moment_of_one(watch, state, place, up)
    left = moment - surplus * _moment_of_one(watch, state, index, up)
    noise = _MOMENT_NOISE * watch.overview[0].size * state.estimate[0].weight
    return (dot(moment, moment) - dot(left, left)) / noise**2


@inline
def _by_warp(watch: Watch, index: int, surplus: float, weight: float) -> float:
    """Without the surplus, four cells that all touch must lie in one plane."""
    cell, warp = watch.cells[index], 0.0
    for place, other in enumerate(watch.cells):
        if other.foot == cell.foot:
            if other.mean - (surplus if place == index else 0.0) < _TOUCHING * weight:
                return 0.0
            warp += other.warp * other.mean
    return min((warp**2 - (warp - cell.warp * surplus) ** 2) / (_WARP_NOISE * weight) ** 2, _MOST_BY_WARP)


@inline
def own_surplus(watch: Watch, index: int) -> float:
    """On a seat the sum tells nothing. A cell is then wrong by its leap, or if held, by its foot's warp."""
    cell, warp = watch.cells[index], 0.0
    if cell_channel(watch, index).held <= 1 or not cell.warp:
        return cell.leap
    for other in watch.cells:
        warp += other.warp * other.mean if other.foot == cell.foot else 0.0
    return warp / cell.warp


@inline
def evidence_against(watch: Watch, state: EstimatorState, index: int, surplus: float) -> float:
    """How much better it fits that this cell reads `surplus` too much than that it is right."""
    cell, weight = watch.cells[index], state.estimate[0].weight
    evidence = _by_warp(watch, index, surplus, weight)
    if cell.ankle != NOBODY and watch.overview[0].driving:
        evidence += _by_motors(watch, state, index, surplus)
    if abs(cell.leap - surplus) < 0.5 * abs(surplus):
        evidence += _LEAPT
    held = cell_channel(watch, index).held > 1
    if held and surplus < 0.0 and state.feet[cell.foot].load > UNLOADED_CELL * weight:
        evidence += _HELD
    if surplus > cell.mean > -UNLOADED_CELL * weight:  # it would be pulling on the floor
        evidence -= ((surplus - cell.mean) / (_LOAD_NOISE * weight)) ** 2
    return evidence
