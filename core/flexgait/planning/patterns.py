"""Contact sequences from a few parameters."""

from pydantic import ValidationError

from flexgait.errors import GaitError, InfeasibleGait, SettingError
from flexgait.gait.planned import Demands, Point, Tread, first_fault
from flexgait.gait.stature import measure_stature
from flexgait.model.legs import zero_posture
from flexgait.model.robot import Robot
from flexgait.model.shape import shape_lacks
from flexgait.planning.contacts import ContactSequence, Phase, soles_of
from flexgait.training import check_amount

_LEVEL_LENGTH = 0.25  # m, by default
_TREAD_ROOM = 0.08  # m: by default a tread is this much longer than the foot
_LONGEST_FLAT = 0.27  # m: after a longer step the rear foot rises on its toes
_FLAT_SHARE = 0.4  # of such a double support, before it does
_TOE_OFF, _CLIMBING_TOE_OFF = 0.35, 0.55  # rad
_SHORT_TIMES, _LONG_TIMES, _STAIR_TIMES = (0.8, 0.4), (1.0, 0.7), (1.4, 1.2)  # s: on one foot, and on both
_MOST_MARGIN = 0.17  # of the sole's width
_END_S = 1.2  # the first and the last shift of weight


def walking_contacts(
    robot: Robot,
    steps: int = 6,
    step_length: float | None = None,
    step_height: float = 0.0,
    *,
    swing_s: float | None = None,
    transfer_s: float | None = None,
    cyclic: bool = False,
) -> ContactSequence:
    """A straight walk from standing about the origin, right foot first.

    The lengths below are for legs of 0.64 to 1.04 m, and go in proportion beyond those.

    Args:
        steps: on level ground the number of swings, the last closing the feet. Else the number of stairs:
            the right foot leads on each, and the left joins it.
        step_length: m, and so the depth of a tread. By default 0.25, or on stairs 0.08 more than the foot.
        step_height: m, the rise of a stair.
        swing_s, transfer_s: the times on one foot and on both; by default 0.8 and 0.4, for steps of over
            0.27 m 1 and 0.7, and on stairs 1.4 and 1.2.
        cyclic: give only the two swings that repeat, whatever `steps` is.
    """
    soles = soles_of(robot)
    heel, toe = min(sole.heel for sole in soles.values()), max(sole.toe for sole in soles.values())
    if check_amount("The number of steps", steps, 1, 100, "steps") % 1:
        raise SettingError(f"The number of steps is {steps}; it must be whole.")
    rise = check_amount("The step height", step_height, -1, 1, "m")
    size = _size(robot)
    usual_length = toe - heel + size * _TREAD_ROOM if rise else size * _LEVEL_LENGTH
    length = check_amount("The step length", usual_length if step_length is None else step_length, 0, 2, "m")
    swing, transfer = _STAIR_TIMES if rise else _LONG_TIMES if length > size * _LONGEST_FLAT else _SHORT_TIMES
    swing = check_amount("The swing time", swing if swing_s is None else swing_s, 0.3, 5, "s")
    transfer = check_amount("The transfer time", transfer if transfer_s is None else transfer_s, 0.2, 5, "s")
    if rise and length < toe - heel:
        raise InfeasibleGait(
            ["foothold"],
            f"Foothold: a tread of {length:g} m is shorter than the foot, {toe - heel:.2f} m. "
            f"Give a step length of about {usual_length:.2f} m, or none.",
        )

    count = 4 if cyclic else int(steps)
    if rise:
        moves = [(side, stair) for stair in range(1, count + 1) for side in (0, 1)]
    else:
        moves = [(step % 2, min(step + 1, count - 1)) for step in range(count)]
    names, sides = zip(*_right_then_left(robot), strict=True)
    places: dict[str, Point] = {name: (0.0, y, 0.0) for name, y in zip(names, sides, strict=True)}
    groups: list[list[Phase]] = []
    for side, mark in moves:
        lifted, other = names[side], names[1 - side]
        gap, duration = places[other][0] - places[lifted][0], transfer if groups else _END_S
        group = [Phase(duration=duration, contacts=places)]
        if gap > size * _LONGEST_FLAT + 1e-9 and rise >= 0:
            group = [
                Phase(duration=_FLAT_SHARE * duration, contacts=places),
                Phase(duration=(1 - _FLAT_SHARE) * duration, contacts=places, on_toes=(lifted,)),
            ]
        groups.append([*group, Phase(duration=swing, contacts={other: places[other]})])
        places = places | {lifted: (mark * length, sides[side], mark * rise)}
    groups.append([Phase(duration=_END_S, contacts=places)])

    first_edge = (heel + toe + length) / 2
    stairs = range(count if rise else 0)
    treads = tuple(Tread(start=first_edge + k * length, height=(k + 1) * rise) for k in stairs)
    try:
        return ContactSequence(
            phases=tuple(phase for group in (groups[1:3] if cyclic else groups) for phase in group),
            treads=treads,
            toe_off=_CLIMBING_TOE_OFF if rise else _TOE_OFF,
            stride=((1 if rise else 2) * length, 0.0, rise) if cyclic else None,
        )
    except ValidationError as error:
        raise GaitError(f"This walk cannot be planned: {first_fault(error)}.") from None


def fitted_demands(robot: Robot, clearance: float | None = None, cop_margin: float | None = None) -> Demands:
    """What is not given is as in `Demands`, but in proportion to a small or large robot or a narrow sole."""
    usual, size = Demands(), _size(robot)
    narrowest = min(sole.left - sole.right for sole in soles_of(robot).values())
    if clearance is None:
        clearance = round(size * usual.clearance, 3)
    if cop_margin is None:
        cop_margin = round(min(size * usual.cop_margin, _MOST_MARGIN * narrowest), 3)
    return Demands(
        clearance=check_amount("The clearance", clearance, 0, 0.5, "m"),
        cop_margin=check_amount("The CoP margin", cop_margin, 0, 0.5, "m"),
    )


def _size(robot: Robot) -> float:
    return 1.0 if shape_lacks(robot) else measure_stature(robot).size.length


def _right_then_left(robot: Robot) -> list[tuple[str, float]]:
    """Each foot's name, and its y with every joint at zero."""
    first, second = zero_posture(robot)[1]
    half = float(first.actInv(second.translation)[1]) / 2
    return sorted([(robot.feet[0].name, -half), (robot.feet[1].name, half)], key=lambda foot: foot[1])
