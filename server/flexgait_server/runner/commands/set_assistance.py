"""Change the simulated robot's assistance."""

from flexgait_server.errors import Conflict
from flexgait_server.runner.run import Run
from flexgait_server.runner.sources.simulator import Simulator


def handle(run: Run, chosen: dict[str, float], base: dict[str, float]) -> None:
    if not isinstance(run.source, Simulator):
        raise Conflict("Only the simulator's assistance can be changed.")
    controller = run.source.simulation.controller
    for side, given in controller.assistance.items():
        if side in chosen and given not in (base.get(side, given), chosen[side]):
            raise Conflict(f"Someone has meanwhile set the {side} leg's assistance to {given:g} N·m.")
    controller.set_assistance(chosen)
