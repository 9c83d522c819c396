"""Switch the simulated robot between flexibility compensation and the rigid PID."""

from flexgait_server.errors import Conflict
from flexgait_server.runner.run import Run
from flexgait_server.runner.sources.simulator import Simulator


def handle(run: Run, controller: str) -> None:
    if not isinstance(run.source, Simulator):
        raise Conflict("Only the simulator's controller can be switched.")
    run.source.simulation.controller.use_compensation(controller == "compensated")
    run.emit("controller", controller=controller)
