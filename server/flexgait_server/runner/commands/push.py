"""Push the simulated robot."""

from flexgait_server.errors import Conflict
from flexgait_server.runner.run import Run
from flexgait_server.runner.sources.simulator import Simulator


def handle(run: Run, force_n: tuple[float, float, float], duration_s: float) -> None:
    if not isinstance(run.source, Simulator):
        raise Conflict("Only the simulator can be pushed.")
    run.source.simulation.push(force_n, duration_s)
    run.emit("push", force_n=force_n, duration_s=duration_s)
