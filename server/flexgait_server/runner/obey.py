"""What a session's process does with each command."""

import time
from typing import assert_never

from flexgait.simulation import Simulation
from flexgait_server.kit.errors import Conflict
from flexgait_server.runner import commands, events
from flexgait_server.runner.messages import Request
from flexgait_server.runner.remote_core import RemoteCore
from flexgait_server.runner.run import Run
from flexgait_server.runner.sources.device import Device
from flexgait_server.runner.sources.simulator import Simulator
from flexgait_server.workers.task import describe


def obey(run: Run, request: Request) -> None:
    """An error that it raises refuses the command."""
    if time.monotonic() >= request.deadline_s:
        raise Conflict("This reached the robot too late, so it was not done. Try again.")
    match command := request.command:
        case commands.FromRobot():
            assert isinstance(run.source, Device)
            run.source.receive(command.connection, command.message)
        case commands.Stop():
            if not run.source.wind_down():
                run.outcome = "stopped"
        case commands.ApplyTuning():
            _apply_tuning(run, command)
        case commands.PushPelvis():
            _simulation(run).push(command.force_n, command.duration_s)
            run.emit(events.Pushed(force_n=command.force_n, duration_s=command.duration_s))
        case commands.SetAssistance():
            _set_assistance(run, command)
        case commands.UseController():
            _simulation(run).controller.use_compensation(command.controller == "compensated")
            run.emit(events.ControllerChosen(controller=command.controller))
        case _:
            assert_never(command)


def _simulation(run: Run) -> Simulation:
    if not isinstance(run.source, Simulator):
        raise Conflict("Only the simulator takes this command.")
    return run.source.simulation


def _apply_tuning(run: Run, change: commands.ApplyTuning) -> None:
    """Hand it to the controller. `runner.read_back` reports what becomes of it."""
    try:
        if (core := run.source.core) is None:
            raise Conflict("This session cannot be tuned.")
        if time.monotonic() >= change.deadline_s:
            raise Conflict("The approval reached the session too late.")
        if (now := core.tuning_status.version) != change.replaces:
            raise Conflict(f"The robot had meanwhile gone from version {change.replaces} to version {now}.")
        if isinstance(core, RemoteCore):
            core.apply_tuning(change.values, change.version, change.deadline_s)
        else:
            core.apply_tuning(change.values, change.version)
    except Exception as error:
        run.emit(events.TuningRefused(version=change.version, detail=describe(error)))


def _set_assistance(run: Run, change: commands.SetAssistance) -> None:
    controller = _simulation(run).controller
    for side, given in controller.assistance.items():
        if side in change.chosen and given not in (change.base.get(side, given), change.chosen[side]):
            raise Conflict(f"Someone has meanwhile set the {side} leg's assistance to {given:g} N·m.")
    controller.set_assistance(change.chosen)
