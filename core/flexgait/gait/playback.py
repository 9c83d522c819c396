"""A planned gait as a script: a row for every tick, and an ending after every touchdown.

An ending follows the gait's own path ever more slowly, and comes to rest in the middle of the double support.
"""

from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline, make_interp_spline

from flexgait.compiled.vectors import GRAVITY
from flexgait.gait.planned import PlannedGait, swing_phases
from flexgait.gait.script import Script, blank_script
from flexgait.table import Floats

_LEVEL = np.array([1.0, 1.0, 0.0])


def script_of(gait: PlannedGait, period: float) -> Script:
    """The rows are the walk itself, then an ending for a stop before it starts, then the other endings."""
    walk = np.arange(0.0, gait.duration_s, period)
    pieces = [np.array([walk, np.ones_like(walk), np.zeros_like(walk)]), np.zeros((3, 1))]
    branches = [0]
    for swing, following in pairwise(gait.swings):
        branches.append(int(np.searchsorted(walk, swing.touchdown)))
        pieces.append(_braking(walk[branches[-1]], following.lift_off, period))
    times, pace, pace_rate = np.hstack(pieces)
    ends = np.cumsum([piece.shape[1] for piece in pieces]) - 1

    script = blank_script(len(times))
    cues, references = np.asarray(script.cues), np.asarray(script.references)
    cues["onward"] = np.arange(len(times)) + 1
    cues["onward"][ends] = ends
    cues["to_stop"] = cues["onward"]
    cues["to_stop"][branches] = ends[:-1] + 1
    references["finished"][ends] = True
    references["walking"] = ~references["finished"] & (times > 0)
    references["swing_foot"], references["phase"] = swing_phases(gait.swings, times)
    references["steps_done"] = np.searchsorted([swing.touchdown for swing in gait.swings], times, "right")
    _write_motion(script, gait, times, pace, pace_rate)
    return script


def _braking(touchdown: float, lift_off: float, period: float) -> Floats:
    """The gait's time, its rate and the rate of that, while the rate falls from 1 to 0 by a smoothstep."""
    span = lift_off - touchdown
    s = np.arange(period, span, period) / span
    times = touchdown + span * (s - s**3 + s**4 / 2)
    return np.array([times, 1 - s * s * (3 - 2 * s), -6 * s * (1 - s) / span])


def _write_motion(script: Script, gait: PlannedGait, times: Floats, pace: Floats, pace_rate: Floats) -> None:
    def curve(values: Floats) -> CubicSpline:
        return CubicSpline(gait.times, values, bc_type="clamped")

    references, feet = np.asarray(script.references), np.asarray(script.feet).reshape(-1, 2)
    com, soles = curve(gait.array("com")), curve(gait.array("soles"))(times)
    loads = gait.array("wrenches")[:, :, 2]
    share = np.interp(times, gait.times, loads[:, 1] / loads.sum(axis=1))
    height = com(times)[:, 2] - (1 - share) * soles[:, 0, 2] - share * soles[:, 1, 2]
    omega = np.sqrt(GRAVITY / height)[:, None]
    braking = (pace**2 - 1)[:, None] * com(times, 2) + pace_rate[:, None] * com(times, 1)
    shift, across = -_LEVEL * braking / omega**2, _LEVEL * (soles[:, 1] - soles[:, 0])
    share = np.clip(share + (shift * across).sum(axis=1) / (across**2).sum(axis=1).clip(1e-6), 0, 1)

    references["com"] = _LEVEL * com(times)
    references["dcm"] = _LEVEL * (com(times) + pace[:, None] * com(times, 1) / omega)
    references["cop"] = _LEVEL * make_interp_spline(gait.times, gait.array("cop"), k=1)(times) + shift
    references["omega"] = omega[:, 0]
    references["pelvis_height"] = curve(gait.array("root")[:, 2])(times)
    half = curve(gait.array("pitches"))(times) / 2
    feet["position"], feet["share"] = soles, np.column_stack([1 - share, share])
    feet["rotation"] = np.stack([np.cos(half), 0 * half, np.sin(half), 0 * half], axis=-1)
