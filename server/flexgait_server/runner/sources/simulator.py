"""A simulated patient who walks in real time."""

from flexgait.gait.planned import PlannedGait
from flexgait.model import Patient
from flexgait.simulation import Simulation
from flexgait.table import Table
from flexgait_server.runner import events
from flexgait_server.runner.inputs import SimulatorInputs
from flexgait_server.runner.run import Run
from flexgait_server.runner.source import BATCH_S, Source
from flexgait_server.runner.sources.owed_rehearsal import rehearse_if_owed

_TICKS = round(BATCH_S * 1000)


class Simulator(Source):
    def __init__(self, run: Run, inputs: SimulatorInputs) -> None:
        if failure := rehearse_if_owed(run, inputs.owed):
            raise failure
        self._run = run
        self.paced = self.live = inputs.real_time
        options = dict(inputs.options)
        if inputs.gait_file:
            options["gait"] = PlannedGait.model_validate_json(inputs.gait_file)
        self.simulation = Simulation(Patient(**inputs.measurements), **options)
        self.robot, self.core = self.simulation.robot, self.simulation.controller
        calibration = self.simulation.calibration.to_json()
        self.metadata = {"calibration": calibration, "tuning": self.simulation.tuning}

    def read(self) -> Table | None:
        if not self.simulation.done:
            return self.simulation.advance(_TICKS)
        if self.simulation.fell:
            self.outcome = "fall"
            self._run.emit(events.Fall())
        return None

    def wind_down(self) -> bool:
        self.outcome = "stopped"
        self.simulation.request_stop()
        return True


def warm_up() -> None:
    Simulation(Patient(1.75, 70.0)).advance(_TICKS)
