"""A simulated patient who walks in real time."""

import math
import re

from flexgait.device import protocol
from flexgait.device.steering import carry_out, report_of
from flexgait.errors import SettingError
from flexgait.gait.planned import PlannedGait
from flexgait.model import Patient
from flexgait.simulation import Simulation
from flexgait.simulation.faults import parse_fault
from flexgait.table import Table
from flexgait_server.kit.errors import Conflict
from flexgait_server.kit.jsonable import Json
from flexgait_server.runner import events
from flexgait_server.runner.inputs import SimulatorInputs
from flexgait_server.runner.messages import Takes
from flexgait_server.runner.run import Run
from flexgait_server.runner.source import BATCH_S, Source
from flexgait_server.runner.sources.owed_rehearsal import rehearse_if_owed

_TICKS = round(BATCH_S * 1000)
_ONLY_STRAIGHT = "The rigid PID is only for a passive walk straight ahead, since it can fall in the others."


class Simulator(Source):
    def __init__(self, run: Run, inputs: SimulatorInputs) -> None:
        if failure := rehearse_if_owed(run, inputs.owed):
            raise failure
        self._run = run
        self.paced = self.live = inputs.real_time
        options: Json = dict(inputs.options, robot=inputs.robot.as_new())
        if inputs.gait_file:
            options["gait"] = PlannedGait.model_validate_json(inputs.gait_file)
        halt_s = math.inf if inputs.real_time else None  # somebody is there to resume it, or to end it
        if options.get("routine") is not None:
            options["wait"] = inputs.real_time
        self._is_rigid = options.get("controller") == "rigid"
        self._is_plain = options.get("routine") is None  # no motion and no active mode has been asked for
        self.simulation = Simulation(Patient(**inputs.measurements), halt_s=halt_s, **options)
        self.robot, self.core = self.simulation.robot, self.simulation.controller
        calibration = self.simulation.calibration.to_json()
        self.metadata = {"calibration": calibration, "tuning": self.simulation.tuning}
        if not self.simulation.controller.planned:
            run.tell(Takes(requests=True))

    def steer(self, wish: protocol.Wish) -> None:
        is_plain = not (isinstance(wish, protocol.AddMotions) or wish == protocol.SetMode(mode="active"))
        if self._is_rigid and not is_plain:
            raise Conflict(_ONLY_STRAIGHT)
        try:
            carry_out(self.simulation.controller, wish)
        except SettingError as error:
            raise Conflict(str(error)) from None
        self._is_plain &= is_plain

    def report(self) -> protocol.Report:
        return report_of(self.simulation.controller)

    def use_controller(self, controller: str) -> None:
        if controller == "rigid" and not self._is_plain:
            raise Conflict(_ONLY_STRAIGHT)
        self._is_rigid = controller == "rigid"
        self.simulation.controller.use_compensation(not self._is_rigid)
        self._run.emit(events.ControllerChosen(controller=controller))

    def stage_fault(self, fault: str) -> None:
        self.simulation.stage_fault(fault)
        staged, until = parse_fault(fault, self.simulation.robot), self._run.safety.staged_until
        sensor = re.sub(r"^(?:gyro|accel)\.(.+?)(?:\.[xyz])?$", r"imu.\1", staged.sensor)
        end_s = max(staged.start_s or 0.0, self._run.time_s or 0.0) + staged.duration_s
        until[sensor] = max(end_s, until.get(sensor, end_s))
        self._run.emit(events.FaultStaged(fault=fault))

    def mend_faults(self) -> None:
        self.simulation.clear_faults()
        staged = self._run.safety.staged_until
        staged |= {sensor: min(until_s, self._run.time_s or 0.0) for sensor, until_s in staged.items()}
        self._run.emit(events.FaultsMended())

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
