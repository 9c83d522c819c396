"""Where the weight goes. The CoP moves by smoothsteps: from foot to foot, then along the stance foot.

The DCM is that CoP low-passed backwards in time, which has a closed form. The CoM is the DCM low-passed
forwards.
"""

import math

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records
from flexgait.compiled.vectors import Vec, level, mix
from flexgait.gait.curves import anticipated_smoothstep, smoothstep
from flexgait.gait.footsteps import QUEUE, Step
from flexgait.gait.reference import Outlook, Reference, Waypoint

_SLICES = 8  # between two waypoints, to integrate the CoM


@kernel
def weight_at(steps: Records[Step], omega: float, time: float) -> tuple[Vec, Vec, float]:
    """The CoP, the DCM, and the second foot's share of the weight."""
    cop = dcm = steps[0].cop + steps[0].roll
    share = steps[0].share
    for index in range(1, QUEUE):
        last, step = steps[index - 1], steps[index]
        s, shift = (time - step.transfer_start) / step.transfer_time, step.cop - last.cop - last.roll
        cop += smoothstep(s) * shift
        dcm += anticipated_smoothstep(s, omega * step.transfer_time) * shift
        share += smoothstep(s) * (step.share - last.share)
        swing_time = step.end - step.lift_off
        if swing_time > 0.0:
            s = (time - step.lift_off) / swing_time
            cop += smoothstep(s) * step.roll
            dcm += anticipated_smoothstep(s, omega * swing_time) * step.roll
    return cop, level(dcm), share


@inline
def follow_dcm(com: Vec, dcm: Vec, omega: float, dt: float) -> Vec:
    return mix(com, dcm, -math.expm1(-omega * dt))


@kernel
def look_ahead(
    outlook: Outlook,
    waypoints: Records[Waypoint],
    steps: Records[Step],
    reference: Reference,
    now: float,
    end: float,
) -> None:
    """Describe the stage from `now` to `end`."""
    omega, com, slices = reference.omega, reference.com, _SLICES * (len(waypoints) - 1)
    outlook.duration = end - now
    dt = outlook.duration / slices
    for index in range(slices):
        com = follow_dcm(com, weight_at(steps, omega, now + (index + 0.5) * dt)[1], omega, dt)
    for index, waypoint in enumerate(waypoints):
        waypoint.cop, outlook.end_dcm, _ = weight_at(steps, omega, now + index * _SLICES * dt)
    outlook.end_com = com
