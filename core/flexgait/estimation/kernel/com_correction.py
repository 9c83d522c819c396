"""Correct the centre of mass and the DCM of a patient whose model is wrong, from the soles' normal forces.

The soles measure no horizontal force, so its lean comes from the model's own acceleration. Only the slow,
horizontal part of the model's error can be seen that way. See docs/methods/centre-of-mass.md.
"""

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import rotate, unrotate
from flexgait.compiled.vectors import ZERO, level, norm
from flexgait.estimation.kernel.com_offset import follow_offset, pendulum_lean
from flexgait.estimation.kernel.state import EstimatorState

_LARGEST = 0.05  # m: a steady push looks like an offset too, and must not move the estimate far
_LEAST_LOAD = 0.5  # of the weight: under it something else carries the robot, and the offset is held
_FADE_HZ = 0.3  # at which the offset goes once the correction is switched off


@inline
def correct_com(state: EstimatorState, dt: float, continues: bool) -> None:
    """Shift what `locate_com` has just found. The offset is in the local frame: it turns with the feet."""
    estimate, offset, cutoff_hz = state.estimate[0], state.com_offset[0], state.gains[0].com_cutoff
    load = (state.feet[0].load + state.feet[1].load) / estimate.weight
    if continues and dt > 0.0:
        if cutoff_hz == 0.0:
            follow_offset(offset, ZERO, _FADE_HZ, dt)
        elif load > _LEAST_LOAD and estimate.whole:
            change = estimate.com_velocity - rotate(estimate.world_to_local, offset.last_velocity)
            lean = pendulum_lean(estimate.com.z - estimate.cop.z, change, dt)
            follow_offset(offset, load * level(estimate.cop - estimate.com) + lean, cutoff_hz, dt)
    offset.last_velocity = unrotate(estimate.world_to_local, estimate.com_velocity)
    shift = (_LARGEST / max(norm(offset.value), _LARGEST)) * offset.value
    estimate.com += shift
    estimate.dcm += shift
