"""The slow half of Carpentier's (2017) filter: how far the true centre of mass lies from the model's."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.vectors import GRAVITY, Vec, level, mix


class ComOffset:
    """Two first-order stages in a row make the low-pass filter 1 / (1 + s / w)^2 of (2.26)."""

    first_stage: Vec
    value: Vec
    last_velocity: Vec  # of the centre of mass, in a frame that does not turn


@inline
def pendulum_lean(height: float, velocity_change: Vec, dt: float) -> Vec:
    """From the centre of pressure to under the centre of mass: (height / g) c'', from (2.9)."""
    return (height / (GRAVITY * dt)) * level(velocity_change)


@inline
def follow_offset(offset: ComOffset, measured: Vec, cutoff_hz: float, dt: float) -> None:
    share = -math.expm1(-2.0 * math.pi * cutoff_hz * dt)
    offset.first_stage = mix(offset.first_stage, measured, share)
    offset.value = mix(offset.value, offset.first_stage, share)
