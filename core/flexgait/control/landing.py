"""A foot that meets the floor early stops where it is (Vigne 2021, 4.3.1).

Pressed on to its planned place, it would tip the robot over. The rest of its travel is dropped, while the
shift of weight keeps its schedule. The plan then carries the foot's offset, and loses it in the next swing.
"""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records
from flexgait.compiled.vectors import ZERO, Vec, level
from flexgait.gait.curves import smoothstep
from flexgait.gait.reference import FootReference, Reference

_AIRBORNE, _TOUCHING = 0.03, 0.1  # of the weight
_EARLIEST = 0.55  # of the swing: a contact before it is a scuff
_CATCH_S, _CATCH_UP_S = 0.015, 0.08
_SINK_S = 0.2  # the foot is let down to its planned height: a leg that sagged straightens under its load
_FADED_BY = 0.8  # of the next swing


class Landing:
    airborne: bool  # it has been, in this swing
    early: bool  # from the contact to the planned touchdown
    false: bool  # that contact was a faulty cell's
    caught: float  # the share of the planned travel that is dropped
    planned: Vec  # a tick ago
    kept: Vec  # the offset, before it fades
    offset: Vec


@inline
def watch_landing(
    landing: Landing,
    index: int,
    reference: Reference,
    foot: FootReference,
    load: float,
    latest: float,
    dt: float,
) -> None:
    """Follow foot `index`, which carries `load` of the weight. After the phase `latest` it is on time."""
    fade = 0.0
    if index == reference.swing_foot:
        landing.airborne |= load < _AIRBORNE
        landing.early |= landing.airborne and load > _TOUCHING and _EARLIEST < reference.phase < latest
        if landing.early:
            landing.caught -= math.expm1(-dt / _CATCH_S) * (1.0 - landing.caught)
            landing.kept -= landing.caught * (foot.position - landing.planned)
    else:
        landing.airborne, landing.early, landing.caught = False, False, 0.0
        landing.false = False
        fade = smoothstep(reference.phase / _FADED_BY)
    landing.kept -= dt / _SINK_S * Vec(0.0, 0.0, landing.kept.z)
    if fade >= 1.0:
        landing.kept = ZERO
    landing.planned, landing.offset = foot.position, (1.0 - fade) * landing.kept


@inline
def take_back_landing(landing: Landing, load: float, dt: float) -> None:
    """Let a swing foot catch up, if only a cell that is now set aside had felt the floor."""
    if load < _TOUCHING and (landing.early or landing.false):
        landing.early, landing.false, landing.caught = False, True, 0.0
        landing.kept -= dt / _CATCH_UP_S * landing.kept


@inline
def adapt_to_landings(landings: Records[Landing], reference: Reference, feet: Records[FootReference]) -> None:
    """Move each foot by its offset, and the weight with the feet that carry it."""
    shift = ZERO
    for index, foot in enumerate(feet):
        foot.position += landings[index].offset
        shift += foot.share * level(landings[index].offset)
    reference.com += shift
    reference.dcm += shift
    reference.cop += shift
