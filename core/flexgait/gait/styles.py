"""What sets the built-in gaits apart, besides their tuning (Brunet 2023, 2.2.2 and 2.2.3)."""

import math


class Style:
    """Times are in step times. What rolls the foot is per metre of step, so short steps roll less."""

    swing_share: float
    transfer_lead: float  # the shift of weight is centred this long before lift-off
    long_transfer_lead: float  # the same after a long step
    travel_margin: float  # of the swing, at each end of a short stride: the foot only rises or sinks
    reach_share: float  # of the step length: how far an ankle gets from under its hip
    short_share: float  # of the step length: the first step, and the last before the feet close
    softness: float  # in long steps, from 0: the foot rises sooner, and comes down more slowly
    toe_off: float  # rad/m
    heel_strike: float  # rad/m
    cop_travel: float  # m/m, from the heel's side to the toe's

    knee_bend: float  # of the leg's length: by this the pelvis is lower than on straight legs
    slowness: float  # times the tuning's step time, in long steps
    longest: float  # m: the longest step that this robot takes with this patient


_UNFITTED = {"knee_bend": 0.036, "slowness": 1.0, "longest": math.inf}

STYLES = {
    "flat-foot": {
        **_UNFITTED,
        "swing_share": 0.85,
        "transfer_lead": 0.025,
        "long_transfer_lead": -0.02,  # any sooner, a short patient's rear leg runs out of reach
        "travel_margin": 0.1,
        "reach_share": 0.68,  # with less, the rear knee of a light patient straightens and shakes
        "short_share": 1.0,
        "softness": 0.4,
    },
    "foot-rolling": {
        **_UNFITTED,
        "swing_share": 0.77,
        "transfer_lead": 0.118,
        "long_transfer_lead": 0.118,
        "reach_share": 0.57,  # with less the rear knee shakes, and with more a heavy patient's saturates
        "short_share": 0.6,
        "softness": 0.25,
        "toe_off": math.radians(20) / 0.4,
        "heel_strike": math.radians(12) / 0.4,
        "cop_travel": 0.09 / 0.4,
    },
}
