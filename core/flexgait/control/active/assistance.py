"""What the motors do along the swing leg's path: they carry it, help it, and hold it back.

The robot launches the leg at the nominal pace, and a heavy leg would coast through its swing whatever the
patient did. So a drag slows it towards an idle pace, unless effort and assistance make up for that.
Below that pace it turns into a slight pull, so that friction does not stall the leg.
"""

from flexgait.compiled.jit import inline
from flexgait.compiled.vectors import clamp
from flexgait.control.active.guide import LegGuide
from flexgait.control.active.state import CLOSES, OPENS, Pace
from flexgait.control.gains import TrainingGains
from flexgait.gait.curves import smoothstep

_CARRY_IN_S, _CARRY_OUT_S, _CARRIED_UNTIL = 0.2, 0.1, 0.94
_LAG = 0.3  # s: of a change of assistance or resistance
_RAMP = 0.1  # of the swing, before and after its guided part
_IDLE_PACE, _DRAG_SPAN = 0.35, 0.4  # the drag is none at that pace, and whole this far above it
_MOST_PULL = 0.35  # of the drag: about the drives' dry friction, and little enough for a patient to hold
_RESISTED_PACE = 0.2  # below it the resistance fades, so that it never drives the leg back
_KEPT_PACE = 0.85  # on average over the guided part: a swing that is faster needs less help
_ALL_HELP_S = 0.5  # a swing that is this far behind that pace gets all the assistance back
_MOST_SPARED = 0.25  # of the assistance, after one swing


@inline
def _learn_need(guide: LegGuide, pace: Pace, phase: float, dt: float) -> None:
    """Assist as needed: each swing of a leg sets the help of its next one."""
    if phase == 0.0:
        spared = guide.spared + min(guide.ahead / _ALL_HELP_S, _MOST_SPARED)
        guide.spared, guide.ahead = clamp(spared, 0.0, 1.0) if guide.as_needed else 0.0, 0.0
    elif phase >= OPENS and pace.listening:
        guide.ahead += dt * (pace.granted - _KEPT_PACE)


@inline
def ramp_help(guide: LegGuide, pace: Pace, gains: TrainingGains, phase: float, dt: float) -> None:
    """`phase` is that of this leg's swing, or 0. Nothing holds back a step that the robot ends by itself."""
    step = dt / _CARRY_IN_S if 0.0 < phase < _CARRIED_UNTIL else -dt / _CARRY_OUT_S
    guide.carrying = clamp(guide.carrying + step, 0.0, 1.0)
    _learn_need(guide, pace, phase, dt)
    assistance = (1.0 - guide.spared) * min(guide.chosen_assistance, gains.most_assistance)
    guide.assistance += dt / _LAG * (assistance - guide.assistance)
    guide.resistance += dt / _LAG * (min(guide.chosen_resistance, gains.most_resistance) - guide.resistance)
    guide.released = clamp(guide.released + (dt if pace.led else -dt) / _LAG, 0.0, 1.0)

    given = smoothstep(1.0 - max(OPENS - phase, phase - CLOSES) / _RAMP)
    held = given * (1.0 - guide.released)
    guide.helping = given * guide.assistance
    guide.resisting = held * guide.resistance * min(pace.granted / _RESISTED_PACE, 1.0)
    guide.dragging = held * gains.drag * clamp((pace.granted - _IDLE_PACE) / _DRAG_SPAN, -_MOST_PULL, 1.0)
    guide.pushing = guide.helping - guide.resisting - guide.dragging
    guide.load = 0.0 if pace.overridden else max(guide.dragging, 0.0)  # else the robot undoes its own drag
