"""A simulated patient who walks in real time."""

from flexgait.gait.planned import PlannedGait
from flexgait.model import Patient
from flexgait.simulation import Simulation
from flexgait.table import Table
from flexgait_server.runner.rehearsing import rehearse_if_owed
from flexgait_server.runner.run import Run
from flexgait_server.runner.source import BATCH_S, Source

_TICKS = round(BATCH_S * 1000)


class Simulator(Source):
    """Inputs: `measurements` for `Patient`, and `options` for `Simulation`; `real_time`, unless false.

    `gait_file` is the text of a planned gait, if one is walked. `rehearse` is for `rehearse_if_owed`.
    """

    def __init__(self, run: Run) -> None:
        if failure := rehearse_if_owed(run):
            raise failure
        self._run = run
        self.paced = self.live = run.inputs.get("real_time", True)
        options = dict(run.inputs["options"])
        if "gait_file" in run.inputs:
            options["gait"] = PlannedGait.model_validate_json(run.inputs["gait_file"])
        self.simulation = Simulation(Patient(**run.inputs["measurements"]), **options)
        self.robot, self.core = self.simulation.robot, self.simulation.controller
        self.metadata = {
            "calibration": self.simulation.calibration.to_json(),
            "tuning": self.simulation.tuning,
        }

    def read(self) -> Table | None:
        if not self.simulation.done:
            return self.simulation.advance(_TICKS)
        if self.simulation.fell:
            self.outcome = "fall"
            self._run.emit("fall")
        return None

    def wind_down(self) -> bool:
        self.outcome = "stopped"
        self.simulation.request_stop()
        return True


def create(run: Run) -> Simulator:
    return Simulator(run)


def warm_up() -> None:
    Simulation(Patient(1.75, 70.0)).advance(_TICKS)
