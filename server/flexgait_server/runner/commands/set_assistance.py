"""Change the simulated robot's assistance."""

from flexgait_server.errors import Conflict
from flexgait_server.runner.run import Run
from flexgait_server.runner.sources.simulator import Simulator


def handle(run: Run, left: float, right: float) -> None:
    if not isinstance(run.source, Simulator):
        raise Conflict("Only the simulator's assistance can be changed.")
    run.source.simulation.controller.set_assistance({"left": left, "right": right})
