"""What counts as a hole in a clock."""

_HOLE_STEPS = 5
_SHORTEST_HOLE_S = 0.02


def hole_threshold(usual_step_s: float) -> float:
    """A step longer than this, in s, is a hole; a shorter one is jitter."""
    return max(_HOLE_STEPS * usual_step_s, _SHORTEST_HOLE_S)
