"""Walking the gait's own path at another pace (Brunet 2023, 3.2.2), and how far that is safe (appendix B)."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.vectors import clamp, dot, level, norm
from flexgait.control.active.state import CopBox, Pace
from flexgait.control.gains import TrainingGains
from flexgait.gait.reference import Outlook, Reference

_SLOWEST_TRANSFER = 0.3


@inline
def rescale(pace: Pace, box: CopBox, reference: Reference) -> None:
    """At pace r the CoM has velocity r c' and acceleration r^2 c'' + r' c'. The CoP stays within reach."""
    lead, lean = level(reference.dcm - reference.com), level(reference.com - reference.cop)
    shift = (1.0 - pace.granted**2) * lean - pace.change / reference.omega * lead
    reference.dcm += (pace.granted - 1.0) * lead
    reference.cop += min(1.0, box.half_length / max(norm(shift), 1e-9)) * shift


@inline
def saturate_transfer(
    pace: Pace, gains: TrainingGains, reference: Reference, outlook: Outlook, dt: float
) -> float:
    """The pace nearest the wish from which double support still ends in the nominal state.

    Along the CoM's path v dv/dx = w^2 (x - CoP). With the CoP within d of the nominal one, v^2 is within
    2 w^2 d * (way left) of the nominal v^2. That band closes on 1 at lift-off.
    """
    lead = level(reference.dcm - reference.com)
    length, freedom = max(norm(lead), 1e-6), gains.transfer_freedom
    way = min(norm(level(outlook.end_com - reference.com)), 2.0 * reference.omega * length * outlook.left)
    room = 2.0 * freedom * way / length**2
    pace.slowest = math.sqrt(max(1.0 - room, _SLOWEST_TRANSFER**2))
    pace.fastest = min(math.sqrt(1.0 + room), gains.fastest_pace)
    drift = (1.0 - pace.granted**2) * dot(reference.com - reference.cop, lead) / length
    per_metre = dt * reference.omega / length
    change = clamp(pace.wanted - pace.granted, per_metre * (drift - freedom), per_metre * (drift + freedom))
    return clamp(pace.granted + change, pace.slowest, pace.fastest)
