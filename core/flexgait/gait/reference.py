"""What a gait asks for at one instant. Points are in the plan's frame: z up, from the floor at the start."""

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records
from flexgait.compiled.rotations import Quat
from flexgait.compiled.vectors import Vec, mix

NO_FOOT = -1
WAYPOINTS = 17


class FootReference:
    position: Vec  # of the sole's origin
    rotation: Quat  # of the contact frame
    heading: float
    share: float  # of the weight


class Reference:
    com: Vec
    dcm: Vec
    cop: Vec
    omega: float  # the pendulum's rate, sqrt(g / height)
    pelvis_height: float
    pelvis_rotation: Quat  # from upright and facing along x
    walking: bool  # from the first shift of weight to the end of the last
    finished: bool  # and after that
    swing_foot: int  # NO_FOOT with both feet down
    phase: float  # of the swing, 0 to 1
    steps_done: int


class Outlook:
    """The rest of the present stage: a swing, or the double support between two. Active training needs it."""

    duration: float
    left: float  # 0 outside such a stage
    end_com: Vec
    end_dcm: Vec


class Waypoint:
    """One of WAYPOINTS, evenly spaced in time from the start of the stage to its end."""

    cop: Vec


@inline
def planned_support(feet: Records[FootReference]) -> tuple[Vec, float]:
    """Origin and heading of the support frame: the mean of the feet, weighted by their planned loads."""
    share = feet[1].share
    heading = feet[0].heading + share * (feet[1].heading - feet[0].heading)
    return mix(feet[0].position, feet[1].position, share), heading
