"""Smooth curves of a phase s, held at their end values outside 0 to 1."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.vectors import clamp


@inline
def smoothstep(s: float) -> float:
    s = clamp(s, 0.0, 1.0)
    return s * s * (3.0 - 2.0 * s)


@inline
def minimum_jerk(s: float) -> float:
    s = clamp(s, 0.0, 1.0)
    return s * s * s * (10.0 - s * (15.0 - 6.0 * s))


@inline
def launch(s: float, end_rate: float) -> float:
    """From rest at 0 to 1, which it passes at `end_rate`, with no acceleration at either end."""
    s = clamp(s, 0.0, 1.0)
    return minimum_jerk(s) + end_rate * s * s * s * (1.0 - s) * (3.0 * s - 4.0)


@inline
def run_out(s: float) -> float:
    """It leaves 0 at the rate 1, and comes back to rest there."""
    s = clamp(s, 0.0, 1.0)
    return s * (1.0 - s) ** 4 * (1.0 + 2.0 * s)


@inline
def bump(s: float) -> float:
    """From 0 up to 1 at mid-phase and back, with no speed at either end."""
    s = clamp(s, 0.0, 1.0)
    return 16.0 * (s * (1.0 - s)) ** 2


@inline
def anticipated_smoothstep(s: float, rate: float) -> float:
    """The bounded solution of x' = rate (x - smoothstep): the DCM while the CoP moves by a smoothstep.

    Within the shift it is the cubic's particular solution, plus the exponential that makes it end at 1.
    """
    if s >= 1.0:
        return 1.0
    k, u = 1.0 / rate, max(s, 0.0)
    particular = smoothstep(u) + 6.0 * k * (u * (1.0 - u) + k * (1.0 - 2.0 * u) - 2.0 * k * k)
    within = particular + 6.0 * k * k * (1.0 + 2.0 * k) * math.exp(rate * (u - 1.0))
    return within * math.exp(rate * (s - u))


@inline
def ramped(value: float, up: bool, step: float) -> float:
    """One step further towards 1, or towards 0."""
    return clamp(value + step if up else value - step, 0.0, 1.0)
