"""The records of the watch."""

from typing import NamedTuple

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records
from flexgait.compiled.vectors import Vec
from flexgait.health.conditions import Condition
from flexgait.table import Floats

NOBODY = -1
UNLOADED_CELL = 0.03  # of the weight

# The conditions as plain integers, which is what a record holds.
DOUBTED, SOUND, BRIDGED = Condition.DOUBTED.value, Condition.SOUND.value, Condition.BRIDGED.value
MISSING, FROZEN, ZERO_READ = Condition.MISSING.value, Condition.FROZEN.value, Condition.ZERO.value
FULL_SCALE, SPIKING, BIASED = Condition.FULL_SCALE.value, Condition.SPIKING.value, Condition.BIASED.value
LATE, REVERSED, DEAD = Condition.LATE.value, Condition.REVERSED.value, Condition.DEAD.value


class Verdict:
    """On one of `sensor_names`. Each `int` is a condition, with SOUND for none."""

    flaw: int  # of this tick's reading, seen by itself
    finding: int  # of the sensor held against the others
    knock: float  # its largest change of late, in `Channel.leap`
    spiked: bool  # the wild sample before this one stood alone
    spikes: float  # how many did, of late
    flawed_for: float  # s; it drains while the readings are good

    failure: int  # kept until it has recovered
    lasting: bool  # standing still cannot show that failure to be over
    failed_for: float
    agrees: bool  # with the others, closely enough to be taken back
    sound_for: float
    on_probation_until: float
    misfit_square: float  # while it has failed: running means of its misfit and its rate, as are the next two
    rate_square: float
    product: float


class Channel:
    """One column of a sample."""

    sensor: int
    leap: float  # the largest change in a millisecond, if no other sensor feels a knock
    impossible: float  # and if one does
    full_scale: float  # the least that its range may be
    idle: float  # under this it may well hold its value

    last: float
    before_last: float
    accepted: float  # the last value that was used
    plain: bool  # this tick's needs no closer look
    dropped: int  # wild samples in a row
    held: int  # repeats of the last value
    longest_hold: int  # while the watch was learning


class ImuWatch:
    misfit: Vec  # the sum over its springs of weight * misfit, in the root frame
    weight: float
    shaking: float  # the least of theirs
    straying_for: float  # s for which its velocity has been unlike all the others'

    expected: Vec  # its spin in the first sway, low-passed, in the root frame, as is the next
    felt: Vec

    mean_turn: Vec  # while it has failed: its gyro less its part's spin, low-passed
    mean_spin: Vec  # the mean of the two
    mean_push: Vec  # its accelerometer less gravity
    mirrored: Vec  # by axis, the running mean of its gyro times that spin
    turned: Vec  # and of that spin squared


class SpringWatch:
    """Vectors are low-passed."""

    force: Vec  # on it by the cells, in the root frame, as are the next two
    moment: Vec
    unexplained: Vec  # that moment less the one which the motors' torques give
    rate: Vec  # of the deflection under the latter, in the joint's frame, as is the next
    misfit: Vec  # the IMUs' deflection less that one
    shaking: float  # the running mean square of its rate


class CellWatch:
    foot: int
    ankle: int  # the flexibility nearest above it, or NOBODY
    hip: int  # and the furthest
    warp: float  # its weight in the sum that is zero while a foot's cells lie in one plane

    last: float
    mean: float  # low-passed, as is the next
    excess: float  # of its reading over what stands in for it
    slow_mean: float  # while it has failed: the mean of the two, low-passed further, as is the next
    slow_excess: float
    leap: float  # its recent sudden changes, fading
    blame: float  # the evidence against it, low-passed
    doubt: float  # s
    aloft_for: float  # s for which it has felt a load in mid-air


class JointWatch:
    armature: float
    damping: float
    effort: float

    torque: float  # as last sent
    error: float  # from the motor to its target
    last_speed: float
    load: float  # the torque that passes to the link, low-passed
    pulling_for: float  # s for which the motor has given all its torque
    pulled_from: float  # the speed as that began
    loaded: bool  # it has met a great load since

    count: float  # the least change that its encoder has shown
    brisk: bool  # its last change was
    held: int  # samples since then
    held_at: float  # the load then
    stuck: bool  # it should have moved since
    drift: float  # the integral of `dq` less the encoder's travel, fading


class Overview:
    """The controller sets the second group."""

    period: float
    size: float  # see `Size.length`
    age: float
    time: float  # of the last sample
    step: float  # from the one before it, but a period at least
    counted: (
        float  # the same, but a period at most: a burst of samples is no long fault, nor is one late sample
    )
    unweighed: float  # s since the springs were

    driving: bool  # the joints' torques are known, and the robot starts in the estimator's pose
    learning: bool  # how long each channel may hold its value
    comparing: bool  # the IMUs are calibrated, so the sensors can be held against each other
    walking: bool
    seated: bool  # or so near the seat that it may bear
    rising: bool  # from the seat, which it has hardly left: no motor then needs all its torque
    resting: bool  # the robot stands, so a sensor can show that it has recovered
    aloft: int  # the foot that is planned to be in mid-swing, or NOBODY

    failed: int  # how many have
    joint_lost: bool
    below_zero: int  # samples in which a cell's noise has shown that it is not cut off at zero
    surplus: float  # N that the cells read beyond the weight and its acceleration, low-passed
    doubted_cell: int
    doubted_imu: int
    doubt: float  # s, on the IMUs
    upset_for: float  # s that their attitudes still need to settle after a gap


class Watch(NamedTuple):
    overview: Records[Overview]
    verdicts: Records[Verdict]
    channels: Records[Channel]  # as a sample has them after its time: encoders, gyros, accelerometers, cells
    imus: Records[ImuWatch]
    springs: Records[SpringWatch]
    cells: Records[CellWatch]
    joints: Records[JointWatch]
    sway_sums: Floats  # by IMU; see `sway`


@inline
def cell_channel(watch: Watch, index: int) -> Channel:
    return watch.channels[len(watch.channels) - len(watch.cells) + index]
