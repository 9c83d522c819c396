"""The records of active training. A pace is the speed of the gait's own clock: 1 is the nominal walk."""

from flexgait.compiled.rotations import Quat
from flexgait.compiled.vectors import Vec

NOMINAL, SWING, TRANSFER = 0, 1, 2  # the stages: the patient has a say in the last two

OPENS = 0.235  # of the swing: sooner the foot still carries weight, and a slow-down tips the robot
CLOSES = 0.89  # later the path is too flat to tell the patient's wish from noise
TOUCHING = 0.04  # of the weight: a swing foot that carries more is pushed by the floor, not by the patient


class Pace:
    strength: float  # see `Size.torque`
    active: bool
    replans: bool  # else time is only rescaled
    rolls: bool  # then double support keeps the nominal pace: a change of pace makes the sole slap
    imposed: float  # the command's pace

    stage: int
    touching: bool  # the swing foot is on the floor, or there is none
    preload: float  # what the feedback gave along the path as the patient took over, N.m/s
    felt: float  # the wish, as the guide last felt it
    wanted: float
    smooth: float  # the wish, low-passed
    granted: float
    slowest: float  # the band of feasible paces
    fastest: float
    change: float  # of the granted pace, per second
    delay: float  # of this swing, s
    listening: bool  # the wish is the patient's, not one that is held
    overridden: bool
    led: bool  # the robot sets the pace, or waits for the patient no longer

    com_offset: Vec  # of the plan from the gait, as are the next two
    dcm_offset: Vec
    cop_offset: Vec


class CopBox:
    """Where the planner may put the CoP: a rectangle well inside the stance sole."""

    ahead: float  # of the sole's origin
    half_length: float
    half_width: float
    centre: Vec  # in the plan's frame
    turn: Quat
    cop: Vec  # the planned one, in the plan's frame
